using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Tables.Results;

/// <summary>
/// Finds the stored result that a row speaks of. What the row leaves out stays as it is stored, and a row that is older
/// than what is stored changes nothing.
/// </summary>
/// <param name="sent">The row's version, under an id of its patient, code and time.</param>
internal sealed class RowAmendment(ResourceVersion sent) : Amendment
{
    private const string Type = "Observation";

    /// <summary>Adds the specimen's number to its id, for when the usual one is another specimen's.</summary>
    public string? SpecimensId { get; init; }

    /// <summary>For when the result under its id was cancelled, and this is another. Null in a table without statuses.</summary>
    public string? RerunsId { get; init; }

    /// <summary>No earlier row of the file has the same patient, code and time.</summary>
    public bool IsFirst { get; init; }

    /// <summary>Its value is a code that a person has named as standing for none, and so not just left out.</summary>
    public bool HasMissingCode { get; init; }

    /// <inheritdoc cref="RowStandings.HasOriginal"/>
    public bool HasOriginal { get; init; }

    /// <summary>The ids that it may be stored under.</summary>
    public IReadOnlyList<string> Ids => field ??= [.. new[] { sent.Id, SpecimensId, RerunsId }.OfType<string>()];

    public override IReadOnlyList<string> Keys => field ??= [sent.Key, .. Ids.Skip(1).Select(KeyOf)];

    /// <summary>A row that takes a specimen's result back may give another time, so the patient's others are needed.</summary>
    public override FactSet? Set =>
        Row is { Specimen: not null, Rank: >= StatusRank.Corrected } && sent.Patient is { } patient
            ? new(patient, null)
            : null;

    private ObservationFact Row => (ObservationFact)sent.Facts[0];

    /// <summary>Stored fingerprints are made this way, so it cannot change.</summary>
    public static ResourceVersion VersionOf(string source, string? patient, ObservationFact result)
    {
        List<Fact> facts = [result];
        var stamp = new VersionStamp { Rank = result.Rank };
        return new()
        {
            Key = ResourceVersion.KeyOf(source, Type, result.Id),
            Source = source,
            Type = Type,
            Id = result.Id,
            Stamp = stamp,
            Fingerprint = patient is null ? new(null, stamp, facts) : new(StableId.Of(patient, DxJson.Write(facts))),
            Patient = patient,
            Facts = facts,
        };
    }

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var whole = entry with { Amendment = null };
        var id = IdIn(stored);
        var own = id == sent.Id ? sent : VersionOf(Row with { Id = id });
        var history = stored.Find(own.Key);
        if (history is null)
        {
            // A correction that is stored as one, and alone, would look for its original under its specimen's number.
            return
            [
                whole with
                {
                    Version =
                        own.Stamp.Rank == StatusRank.Corrected && (HasOriginal || id == RerunsId)
                            ? own with
                            {
                                Stamp = new() { Rank = StatusRank.Final },
                            }
                            : own,
                },
            ];
        }

        if (history.Current is not { Facts: [ObservationFact known] } current)
        {
            return [whole with { Version = own }];
        }

        ResourceVersion CompletedBy(ObservationFact other) => VersionOf(Completed(Row with { Id = id }, other));
        bool Repeats(ResourceVersion version) =>
            version.Fingerprint.Equals(own.Fingerprint)
            || (ResultOf(version) is { } result && CompletedBy(result).Fingerprint.Equals(version.Fingerprint));

        // The row vouches for the first version that says no more than it must, not for what later loads have added.
        if (Repeats(current))
        {
            return [whole with { Version = current, Repeats = history.Versions.First(Repeats).Arrival }];
        }

        var completed = CompletedBy(known);
        return WhyOutdated(completed, known, history) is { } why
            ? [whole with { Version = null, IsOutdated = true, WhyUnused = new(Reasons.Outdated, why) }]
            : [whole with { Version = completed }];
    }

    private static ObservationFact? ResultOf(ResourceVersion? version) =>
        version?.Facts is [ObservationFact result] ? result : null;

    private static bool HaveOneValue(ObservationFact row, ObservationFact other)
    {
        var (own, others) = (row.Measurements[0], other.Measurements[0]);
        var isSameUnit = (own.Unit ?? others.Unit) == others.Unit;
        return isSameUnit && own.Amount == others.Amount && $"{own.Answer}" == $"{others.Answer}";
    }

    private static bool NamesValue(ObservationFact row) =>
        row.Measurements[0] is { Amount: not null } || ResultCells.IsResult($"{row.Measurements[0].Answer}");

    private static bool HaveOneTime(FactTime one, FactTime other) =>
        one.Precision == TimePrecision.Day || other.Precision == TimePrecision.Day
            ? one.Day == other.Day
            : (one.Start - other.Start).Duration() < TimeSpan.FromMinutes(1);

    // What the lab said of a value goes with that value. Where and on what it was measured stays.
    private static ObservationFact Completed(ObservationFact row, ObservationFact known)
    {
        var (value, knownValue) = (row.Measurements[0], known.Measurements[0]);
        var isSameValue = HaveOneValue(row, known);
        var keepsCorrection = isSameValue && row.Rank == StatusRank.Final && known.Rank == StatusRank.Corrected;
        var completedValue = value with
        {
            Unit = value.Unit ?? (isSameValue ? knownValue.Unit : null),
            Interpretation = value.Interpretation ?? (isSameValue ? knownValue.Interpretation : null),
            Range = value.Range ?? knownValue.Range,
        };
        return row with
        {
            Status = keepsCorrection ? known.Status : row.Status,
            Measurements = [completedValue],
            Notes = row.Notes ?? (isSameValue && row.Rank <= known.Rank ? known.Notes : null),
            Lot = row.Lot ?? known.Lot,
            Device = row.Device ?? known.Device,
            Site = row.Site ?? known.Site,
            Setting = row.Setting is { } setting
                ? new(setting.Class ?? known.Setting?.Class, setting.Ward ?? known.Setting?.Ward)
                : known.Setting,
            Specimen = row.Specimen ?? known.Specimen,
            Visit = row.Visit ?? known.Visit,
            StatedAge = row.StatedAge ?? known.StatedAge,
            Subject = row.Subject ?? known.Subject,
            Control = row.Control is { } control
                ? control with
                {
                    Lot = control.Lot ?? known.Control?.Lot,
                    Target = control.Target ?? known.Control?.Target,
                    Sd = control.Sd ?? known.Control?.Sd,
                    Calibration = control.Calibration ?? known.Control?.Calibration,
                }
                : null,
        };
    }

    private string? WhyOutdated(ResourceVersion completed, ObservationFact known, ResourceHistory history)
    {
        var row = ResultOf(completed)!;
        var isOtherValue = !HaveOneValue(row, known);
        var lacksValue = row.HasValue
            ? RowStatuses.SaysPending(row.Measurements[0].Answer?.ToString())
            : !HasMissingCode;
        bool WasSaidBefore(ResourceVersion earlier) =>
            earlier.Fingerprint.Equals(completed.Fingerprint)
            || (
                isOtherValue && ResultOf(earlier) is { } result && result.Rank >= row.Rank && HaveOneValue(row, result)
            );

        return row.Rank switch
        {
            StatusRank.Withdrawn when known.Rank == StatusRank.Withdrawn => "The stored result is cancelled already.",
            StatusRank.Withdrawn when isOtherValue && NamesValue(row) =>
                "It cancels another value than the one that is stored.",
            StatusRank.Withdrawn => null,
            _ when row.Rank < known.Rank => $"The stored result is {known.Status}, which outranks it.",
            _ when known.HasValue && lacksValue => "It has no value, and the stored result has one.",
            _ when history.Versions.Any(WasSaidBefore) =>
                "A later load has changed this result. To bring this row back, undo that load.",
            _ => null,
        };
    }

    private string KeyOf(string id) => ResourceVersion.KeyOf(sent.Source, Type, id);

    private ResourceVersion VersionOf(ObservationFact result) => VersionOf(sent.Source, sent.Patient, result);

    private string IdIn(StoredResources stored)
    {
        var id = IsUnderSpecimensId(stored) ? SpecimensId! : sent.Id;
        id = stored.Find(KeyOf(id)) is null ? OriginalIn(stored)?.Id ?? id : id;
        var history = stored.Find(KeyOf(id));
        var isRerun =
            history?.Current?.Stamp.Rank == StatusRank.Withdrawn
            && Row.HasValue
            && !history.Versions.Select(ResultOf).Any(result => result is not null && HaveOneValue(Row, result));
        return isRerun ? RerunsId ?? id : id;
    }

    // The result that this row corrects or cancels, where its time or its code was written in another way.
    private ResourceVersion? OriginalIn(StoredResources stored)
    {
        bool IsMeant(ObservationFact known) =>
            known.Specimen == Row.Specimen
            && known.Measurements[0].Codes.SequenceEqual(Row.Measurements[0].Codes)
            && (HaveOneTime(known.When, Row.When) || (Row.Rank == StatusRank.Withdrawn && HaveOneValue(Row, known)));

        var members = Set is null ? [] : stored.Members(Set);
        return
            members
                .Where(member => member.Source == sent.Source && ResultOf(member) is { } known && IsMeant(known))
                .ToList()
                is [var only]
            ? only
            : null;
    }

    private bool IsUnderSpecimensId(StoredResources stored)
    {
        if (SpecimensId is null)
        {
            return false;
        }

        var usual = ResultOf(stored.Find(sent.Key)?.Current);
        var isAnothers = usual is null ? !IsFirst : (usual.Specimen ?? Row.Specimen) != Row.Specimen;
        return isAnothers || stored.Find(KeyOf(SpecimensId)) is not null;
    }
}
