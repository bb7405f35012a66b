using DxDecision.Core.Facts;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Writes the fields of a <see cref="CompactResult"/>, in the order of <see cref="CompactResultReader"/>.
/// </summary>
internal sealed class CompactResultWriter(CompactWriter row, ResourceVersion version, ObservationFact fact)
{
    private readonly Measurement measurement = fact.Measurements[0];
    private readonly VersionStamp stamp = version.Stamp;
    private readonly string? ownId = fact.Id == version.Id ? null : fact.Id;
    private readonly string? fingerprint = version.Fingerprint.FollowsFrom(version) ? null : version.Fingerprint.Digits;

    public void Write()
    {
        row.Count((int)Parts());
        row.Text(version.Source);
        row.Text(version.Id);
        WriteFact();
        WriteStamp();
        Text(fingerprint);
        Text(measurement.Range);
        Text(fact.Visit);
        Text(fact.Account);
    }

    private static ResultParts If<T>(T? value, ResultParts part) => value is null ? ResultParts.None : part;

    private ResultParts Parts() =>
        If(measurement.Amount, ResultParts.ExactAmount)
        | If(measurement.Unit, ResultParts.Unit)
        | If(measurement.UnitCode, ResultParts.UnitCode)
        | If(measurement.Answer, ResultParts.Answer)
        | If(measurement.Interpretation, ResultParts.Interpretation)
        | If(ownId, ResultParts.OwnId)
        | If(fact.Issued, ResultParts.Issued)
        | If(fact.Drawn, ResultParts.Drawn)
        | If(fact.Set, ResultParts.Set)
        | If(fact.Identifiers, ResultParts.Identifiers)
        | If(fact.Specimen, ResultParts.Specimen)
        | If(fact.Lot, ResultParts.Lot)
        | If(fact.Device, ResultParts.Device)
        | If(fact.DeviceKey, ResultParts.DeviceKey)
        | If(fact.Site, ResultParts.Site)
        | If(fact.Setting, ResultParts.Setting)
        | If(fact.Setting?.Class, ResultParts.Class)
        | If(fact.Setting?.Ward, ResultParts.Ward)
        | If(fact.EncounterKey, ResultParts.EncounterKey)
        | If(stamp.VersionId, ResultParts.VersionId)
        | If(stamp.LastUpdated, ResultParts.LastUpdated)
        | If(stamp.Issued, ResultParts.StampIssued)
        | If(stamp.Sent, ResultParts.Sent)
        | If(fingerprint, ResultParts.Fingerprint)
        | If(measurement.Range, ResultParts.Range)
        | If(fact.Visit, ResultParts.Visit)
        | If(fact.Account, ResultParts.Account);

    private void WriteFact()
    {
        var time = fact.Time.GetValueOrDefault();
        Text(ownId);
        row.Text(fact.Status);
        row.Time(time.Start);
        row.Count((int)time.Precision);
        WriteMeasurement();
        Time(fact.Issued);
        Time(fact.Drawn);
        Text(fact.Set);
        Codes(fact.Identifiers);
        Text(fact.Specimen);
        Text(fact.Lot);
        Text(fact.Device);
        Text(fact.DeviceKey);
        Text(fact.Site);
        Text(fact.Setting?.Class);
        Text(fact.Setting?.Ward);
        Text(fact.EncounterKey);
    }

    private void WriteMeasurement()
    {
        Codes(measurement.Codes);
        if (measurement.Amount?.Exact is { } amount)
        {
            row.Amount(amount);
        }

        Text(measurement.Unit);
        Text(measurement.UnitCode);
        Concept(measurement.Answer);
        Concept(measurement.Interpretation);
    }

    private void WriteStamp()
    {
        if (stamp.VersionId is { } versionId)
        {
            row.SignOff(versionId);
        }

        Time(stamp.LastUpdated);
        Time(stamp.Issued);
        Time(stamp.Sent);
        row.Count((int)stamp.Rank);
    }

    private void Text(string? text)
    {
        if (text is not null)
        {
            row.Text(text);
        }
    }

    private void Time(DateTimeOffset? time)
    {
        if (time is not null)
        {
            row.Time(time.Value);
        }
    }

    private void Codes(IReadOnlyList<Code>? codes)
    {
        if (codes is null)
        {
            return;
        }

        row.Count(codes.Count);
        foreach (var code in codes)
        {
            row.Text(code.System);
            row.Text(code.Value);
        }
    }

    private void Concept(Concept? concept)
    {
        if (concept is null)
        {
            return;
        }

        Codes(concept.Codes);
        row.Count(concept.Words.Count);
        foreach (var words in concept.Words)
        {
            row.Text(words);
        }
    }
}
