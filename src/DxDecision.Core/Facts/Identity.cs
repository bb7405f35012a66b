namespace DxDecision.Core.Facts;

/// <summary>Who a patient is, from all that their records and results say. What they disagree on is unknown.</summary>
public sealed class Identity
{
    /// <param name="id">The id that survives any merges.</param>
    internal Identity(string id, IReadOnlyList<PatientFact> records, IReadOnlyList<ObservationFact> results)
    {
        var surviving = Surviving(id, records);
        var all = records.Concat(results.Select(result => result.Subject).OfType<PatientFact>()).ToList();
        var year = records.Concat<Fact>(results).Select(fact => fact.Origin.FirstReceived.Year).DefaultIfEmpty().Min();

        // The surviving record speaks first: a merged-away one is often a placeholder with an estimated birth date.
        List<Description> first = [.. surviving.SelectMany(Described), .. NotOverruled(results, surviving, records)];
        List<Description> Stating(Func<Description, bool> states) =>
            [.. (first.Any(states) ? first : all.SelectMany(Described)).Where(states).Distinct()];

        var births = Stating(described => described.In(year).Born is not null);
        var sexes = Stating(described => described.Sex is not null);
        var exact = births.MinBy(described => described.Born?.Precision);
        var birthsDiffer = exact is not null && births.Exists(exact.DiffersInBirth);
        var sexesDiffer = sexes.Exists(described => described.DiffersInSex(sexes[0]));

        // A record from long ago may have a true birth date that would be a placeholder today.
        var oldBirths = all.Select(record => record.Born).OfType<FactTime>().Distinct().ToList();
        var born = exact?.Born ?? (oldBirths is [var only] ? only : null);

        Rivals = birthsDiffer || sexesDiffer ? [.. births.Union(sexes)] : [];
        Born = HasConflict ? null : born;
        Sex = sexesDiffer ? null : sexes.FirstOrDefault()?.Sex;
        HasUnreadableBirthDate = born is null && all.Exists(record => record.HasUnreadableBirthDate);
        IsDead = all.Exists(record => record.IsDead);
        Died = all.Select(record => record.Died)
            .OfType<FactTime>()
            .OrderBy(time => time.Start)
            .Cast<FactTime?>()
            .FirstOrDefault();
    }

    public FactTime? Born { get; }

    public Sex? Sex { get; }

    /// <summary>The descriptions that cannot all be of one person. Empty when they can.</summary>
    public IReadOnlyList<Description> Rivals { get; }

    public bool HasConflict => Rivals.Count > 0;

    /// <summary>A birth date was sent, but none that could be read.</summary>
    public bool HasUnreadableBirthDate { get; }

    public bool IsDead { get; }

    /// <summary>Null also when the day of death is not known.</summary>
    public FactTime? Died { get; }

    private static IEnumerable<Description> Described(PatientFact record) =>
        [record.Description, .. record.Rivals ?? []];

    // A result may describe its own patient. That cannot be sent again, so a later word on the patient overrules it.
    private static IEnumerable<Description> NotOverruled(
        IReadOnlyList<ObservationFact> results,
        List<PatientFact> surviving,
        IReadOnlyList<PatientFact> records
    )
    {
        static DateTimeOffset? LastWord(PatientFact record) =>
            record.Origin.Arrival > 1
                ? new[] { record.Settled, record.Origin.LastUpdated }.Max() ?? DateTimeOffset.MaxValue
                : record.Settled;

        var hasMerged = surviving.Count < records.Count;
        var lastWord = surviving.Max(LastWord) ?? DateTimeOffset.MinValue;
        return from result in results
            where !hasMerged && result.Subject is not null && result.Origin.FirstReceived > lastWord
            select result.Subject!.Description;
    }

    // A person who is known by an identifier has no record under that id. Those that no other record replaces stand in.
    private static List<PatientFact> Surviving(string id, IReadOnlyList<PatientFact> records)
    {
        var own = records.Where(record => record.Id == id).ToList();
        if (own.Count > 0)
        {
            return own;
        }

        var ids = records.Select(record => record.Id).ToHashSet();
        var replaced = records
            .SelectMany(record => record.Links)
            .Where(link => link.Kind == LinkKind.Merge && ids.Contains(link.To))
            .Select(link => link.From)
            .ToHashSet();
        return [.. records.Where(record => !replaced.Contains(record.Id))];
    }
}
