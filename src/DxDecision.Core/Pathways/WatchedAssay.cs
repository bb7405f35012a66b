using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>One listing of an assay.</summary>
public sealed record AssayListing(Definition File, AssayDefinition Assay)
{
    public AssayName Name => new(File.Id, Assay.Id);
}

/// <summary>
/// An assay as it is watched: once, however many files list it. Listings that share a code and a site are the same assay. The
/// oldest file's listing names it and gives its unit, so that adding a file does not move its alarms.
/// </summary>
public sealed class WatchedAssay
{
    private readonly ResultReader? answers;
    private readonly KnownRanges ranges;
    private readonly List<(ResultReader Reader, ResultChecks Checks)> checks;

    private WatchedAssay(List<AssayListing> listings, IEnumerable<LotChange> lots)
    {
        Listings = listings;
        Key = StableId.Number(Name.Pathway, Name.Test);
        var first = listings[0].Assay;
        var codes = new CodeSet(listings.SelectMany(listing => listing.Assay.Reader.Codes.Codes));
        Reader = first.Reader with { Codes = codes };
        ranges = new(Reader);
        Calendar = new(lots.Where(change => IsListedAs(change.Assay)));

        // A figure in another unit would be a wrong one here, unless it is a percentage.
        bool HasSameUnit(AssayDefinition other) => other.Reader.Units?.Unit == Unit;
        var all = listings.ConvertAll(listing => listing.Assay);
        PositiveSide = all.Find(assay => assay.PositiveSide is not null && HasSameUnit(assay))?.PositiveSide;
        AllowableBias = all.Find(assay =>
            assay.AllowableBias is { } bias && (bias.IsRelative || HasSameUnit(assay))
        )?.AllowableBias;

        Sites = first.Sites is null ? null : [.. all.SelectMany(assay => assay.Sites ?? []).Distinct()];
        ControlRules = all.Select(assay => assay.Release.ControlRules).FirstOrDefault(rules => rules is not null)
            ?? ReleaseRules.UsualRules;
        StopsOnAlarm = all.Exists(assay => assay.Release.StopsOnAlarm);

        List<string> standing = [.. all.SelectMany(assay => assay.Checks.StandingComments)];
        checks = all.ConvertAll(assay => (assay.Reader, assay.Checks with { StandingComments = standing }));

        // In a list of assays, one with no unit may be a number or an answer.
        answers = listings[0].File is AssayList && Unit is null ? Reader with { IsQuantitative = false } : null;
    }

    public IReadOnlyList<AssayListing> Listings { get; }

    public AssayName Name => Listings[0].Name;

    /// <summary>A hash of <see cref="Name"/>, under which its measurements are stored.</summary>
    public long Key { get; }

    /// <summary>Its own name, then those that it has in other files.</summary>
    public IEnumerable<AssayName> Names => Listings.Select(listing => listing.Name);

    /// <summary>The ids that it has in its files, by which a query narrows rows before <see cref="IsListedAs"/> picks them.</summary>
    public IReadOnlyList<string> TestIds => [.. Names.Select(name => name.Test)];

    public string Title => Listings[0].Assay.Title;

    public ResultReader Reader { get; }

    public string? Unit => Reader.Units?.Unit;

    public NumberRange? PositiveSide { get; }

    public Bias? AllowableBias { get; }

    public LotCalendar Calendar { get; }

    /// <inheritdoc cref="AssayDefinition.Sites"/>
    public IReadOnlyList<string>? Sites { get; }

    public IReadOnlyList<string> ControlRules { get; }

    public bool StopsOnAlarm { get; }

    /// <param name="files">The oldest first.</param>
    public static IReadOnlyList<WatchedAssay> Of(IEnumerable<Definition> files, IReadOnlyCollection<LotChange> lots)
    {
        var all = files.SelectMany(file => file.Assays, (file, assay) => new AssayListing(file, assay)).ToList();
        List<List<AssayListing>> groups = [];
        foreach (var listing in all)
        {
            var sharing = groups.FindAll(group => group.Exists(other => ShareCode(listing, other)));
            groups.RemoveAll(sharing.Contains);
            groups.Add([.. sharing.SelectMany(group => group), listing]);
        }

        // Numbers tell more than answers, so a listing that reads them goes first.
        return groups.ConvertAll(group => new WatchedAssay(
            [.. group.OrderBy(listing => (!listing.Assay.Reader.IsQuantitative, all.IndexOf(listing)))],
            lots
        ));
    }

    public bool IsRunAt(string? site) => Sites?.Contains(site, StringComparer.OrdinalIgnoreCase) != false;

    public bool IsListedAs(AssayName name) => Listings.Any(listing => listing.Name == name);

    /// <summary>Call only for a result that <see cref="Reader"/> takes.</summary>
    public Reading Read(ObservationFact result) => OrAnswer(Reader.Read(result), result);

    /// <summary>The lab's own reference range for a result, in the assay's unit; null if it has none that can be read.</summary>
    internal NumberRange? RangeOf(ObservationFact result) =>
        result.Measurements.Any(value => value.Range is not null) && Reader.OwnValues(result) is [var only]
            ? ranges.Of(only)
            : null;

    internal bool IsDoubted(ObservationFact result, PatientRecord patient) =>
        checks.Exists(own => own.Checks.Doubt(result, own.Reader, patient) is not null);

    internal Reading OrAnswer(Reading asNumber, ObservationFact result)
    {
        // With no cutoff to give them a side, grades are the positives among the assay's answers.
        var isNoNumber =
            asNumber.Problem?.Reason == Reasons.ValueUnreadable || (asNumber.IsGrade && PositiveSide is null);
        return isNoNumber && answers?.Read(result) is { Answer: not null } answer ? answer : asNumber;
    }

    private static bool ShareCode(AssayListing one, AssayListing other)
    {
        var own = one.Assay.Reader.Codes;
        var others = other.Assay.Reader.Codes;
        return (own.HasAny(others.Codes) || others.HasAny(own.Codes)) && one.Assay.SharesSite(other.Assay);
    }
}
