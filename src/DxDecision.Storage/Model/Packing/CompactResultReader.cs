using DxDecision.Core.Facts;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Reads the fields of a <see cref="CompactResult"/>. Each initializer reads in the order that it is written.
/// </summary>
internal sealed class CompactResultReader(CompactReader row)
{
    private readonly ResultParts parts = (ResultParts)row.Count();

    public ResourceVersion Read(VersionRow stored, string type)
    {
        var source = row.Text();
        var id = row.Text();
        var fact = ReadFact(id);
        var stamp = ReadStamp();
        var digits = Text(ResultParts.Fingerprint);
        Fact[] facts = [parts < ResultParts.Range ? fact : WithLastParts(fact)];
        return new()
        {
            Key = stored.Key,
            Arrival = stored.Arrival,
            FirstReceived = stored.FirstReceived,
            Patient = stored.Patient,
            Source = source,
            Type = type,
            Id = id,
            Stamp = stamp,
            Facts = facts,
            Fingerprint = digits is null ? new(stored.Patient, stamp, facts) : new(digits),
        };
    }

    private ObservationFact ReadFact(string resourceId) =>
        new()
        {
            Id = Text(ResultParts.OwnId) ?? resourceId,
            Status = row.Text(),
            Time = new(row.Time(), (TimePrecision)row.Count()),
            Measurements = [ReadMeasurement()],
            Issued = Time(ResultParts.Issued),
            Drawn = Time(ResultParts.Drawn),
            Set = Text(ResultParts.Set),
            Identifiers = Has(ResultParts.Identifiers) ? Codes() : null,
            Specimen = Text(ResultParts.Specimen),
            Lot = Text(ResultParts.Lot),
            Device = Text(ResultParts.Device),
            DeviceKey = Text(ResultParts.DeviceKey),
            Site = Text(ResultParts.Site),
            Setting = Has(ResultParts.Setting) ? new(Text(ResultParts.Class), Text(ResultParts.Ward)) : null,
            EncounterKey = Text(ResultParts.EncounterKey),
        };

    private ObservationFact WithLastParts(ObservationFact fact) =>
        fact with
        {
            Measurements = [fact.Measurements[0] with { Range = Text(ResultParts.Range) }],
            Visit = Text(ResultParts.Visit),
            Account = Text(ResultParts.Account),
        };

    private Measurement ReadMeasurement() =>
        new()
        {
            Codes = Codes(),
            Amount = Has(ResultParts.ExactAmount) ? NumberRange.Exactly(row.Amount()) : null,
            Unit = Text(ResultParts.Unit),
            UnitCode = Text(ResultParts.UnitCode),
            Answer = Concept(ResultParts.Answer),
            Interpretation = Concept(ResultParts.Interpretation),
        };

    private VersionStamp ReadStamp() =>
        new()
        {
            VersionId = Has(ResultParts.VersionId) ? row.SignOff() : null,
            LastUpdated = Time(ResultParts.LastUpdated),
            Issued = Time(ResultParts.StampIssued),
            Sent = Time(ResultParts.Sent),
            Rank = (StatusRank)row.Count(),
        };

    private bool Has(ResultParts part) => (parts & part) != 0;

    private string? Text(ResultParts part) => Has(part) ? row.Text() : null;

    private DateTimeOffset? Time(ResultParts part) => Has(part) ? row.Time() : null;

    private Concept? Concept(ResultParts part) => Has(part) ? new(Codes(), ListOf(row.Text)) : null;

    private List<Code> Codes() => ListOf(() => new Code(row.Text(), row.Text()));

    private List<T> ListOf<T>(Func<T> read)
    {
        List<T> items = [];
        for (var left = row.Count(); left > 0; left--)
        {
            items.Add(read());
        }

        return items;
    }
}
