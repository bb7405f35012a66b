using DxDecision.Core.Facts;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Nearly every stored version is an Observation with one plain value. Such a one is stored field by field, in half
/// the room and a fraction of the time that packed JSON takes. The order of the fields is stored, so it cannot change.
/// </summary>
internal static class CompactResult
{
    /// <summary>The first byte, which tells it from a <see cref="VersionContent"/>.</summary>
    public const byte Format = 2;

    private const string Type = "Observation";

    /// <summary>Null for a version that says anything which this form cannot hold.</summary>
    public static byte[]? Pack(ResourceVersion version)
    {
        if (version is not { Type: Type, Facts: [ObservationFact fact] } || !Fits(fact) || !Fits(version.Stamp))
        {
            return null;
        }

        var row = new CompactWriter();
        row.Count(Format);
        new CompactResultWriter(row, version, fact).Write();
        return row.ToArray();
    }

    public static ResourceVersion Unpack(VersionRow stored)
    {
        var row = new CompactReader(stored.Content);
        row.Count();
        var version = new CompactResultReader(row).Read(stored, Type);
        return row.IsAtEnd ? version : throw new InvalidDataException("A stored row is damaged.");
    }

    // Copies are made of the parts that are stored, and compared. So a part that is added to a fact later is not lost:
    // a result that has it is stored as JSON.
    private static bool Fits(ObservationFact fact)
    {
        if (fact is not { Time: not null, Measurements: [var measurement] })
        {
            return false;
        }

        var storedMeasurement = new Measurement
        {
            Codes = measurement.Codes,
            Amount = measurement.Amount is { } amount && IsOneNumber(amount) ? amount : null,
            Unit = measurement.Unit,
            UnitCode = measurement.UnitCode,
            Answer = measurement.Answer,
            Interpretation = measurement.Interpretation,
            Range = measurement.Range,
        };
        var storedFact = new ObservationFact
        {
            Id = fact.Id,
            Status = fact.Status,
            Time = fact.Time,
            Measurements = fact.Measurements,
            Issued = fact.Issued,
            Drawn = fact.Drawn,
            Set = fact.Set,
            Identifiers = fact.Identifiers,
            Specimen = fact.Specimen,
            Lot = fact.Lot,
            Device = fact.Device,
            DeviceKey = fact.DeviceKey,
            Site = fact.Site,
            Setting = fact.Setting is { } setting ? new(setting.Class, setting.Ward) : null,
            EncounterKey = fact.EncounterKey,
            Visit = fact.Visit,
            Account = fact.Account,
        };
        return storedMeasurement == measurement && storedFact == fact;
    }

    private static bool Fits(VersionStamp stamp)
    {
        var storedStamp = new VersionStamp
        {
            VersionId = stamp.VersionId,
            LastUpdated = stamp.LastUpdated,
            Issued = stamp.Issued,
            Sent = stamp.Sent,
            Rank = stamp.Rank,
        };
        return storedStamp == stamp;
    }

    private static bool IsOneNumber(NumberRange amount) =>
        amount is { Low: { } low, High: { } high, LowIncluded: true, HighIncluded: true }
        && low == high
        && low.Scale == high.Scale;
}
