using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Brings some people's stored measurements into line with their facts, and tells the monitor what changed.
/// </summary>
/// <param name="liveResources">The keys of the facts that have just come, and are not history.</param>
internal sealed class MeasurementWriter(Transaction transaction, PathwaySet pathways, HashSet<string> liveResources)
{
    /// <summary>A fact gives one row for an assay, even if a sender has given two contained results one id.</summary>
    /// <param name="among">Some of the record's results, if not all are wanted.</param>
    public static List<(MeasurementRow Row, string Resource)> RowsOf(
        PathwaySet pathways,
        PatientRecord record,
        IEnumerable<ObservationFact>? among = null
    ) =>
        [
            .. AssayMeasurement
                .Of(pathways, record, among)
                .Select(measurement => (Row: MeasurementRow.Of(measurement), measurement.Fact.Origin.Key))
                .DistinctBy(pair => (pair.Row.Assay, pair.Row.Id)),
        ];

    /// <summary>The rows that are stored more than once. The table has no key that would forbid it.</summary>
    public static HashSet<MeasurementRow> Twins(List<MeasurementRow> stored) =>
        [.. stored.CountBy(row => row).Where(same => same.Value > 1).Select(same => same.Key)];

    /// <summary>Writes the rows of some new resources that leave all others as they are.</summary>
    public void Add(List<PatientRecord> records, Dictionary<string, ResourceVersion> additions)
    {
        bool IsNew(ObservationFact result) => additions.ContainsKey(result.Origin.Key);

        var added = records
            .Map(record => RowsOf(pathways, record, record.Observations.Where(IsNew)))
            .SelectMany(rows => rows)
            .ToList();
        foreach (var (row, resource) in added)
        {
            MarkChanged(row, isLive: liveResources.Contains(resource));
        }

        Write(added.Select(pair => pair.Row));
    }

    /// <summary>Writes the difference between what whole records give and what is stored for them.</summary>
    /// <param name="livePatients">Those whose every change is news, since they had no history waiting.</param>
    public async Task ReplaceAsync(
        List<PatientRecord> records,
        List<MeasurementRow> stored,
        HashSet<string> livePatients
    )
    {
        var outdated = stored.ToHashSet();

        // Deleting a row takes any twin with it, so one of them is written again.
        var twins = Twins(stored);
        List<MeasurementRow> added = [];
        var wanted = records.Map(record => RowsOf(pathways, record)).SelectMany(rows => rows).ToList();
        outdated.ExceptWith(MayBeOfDamagedFacts(records, stored, wanted.Select(pair => pair.Row)));
        foreach (var (row, resource) in wanted)
        {
            if (twins.Contains(row) || !outdated.Remove(row))
            {
                added.Add(row);
                MarkChanged(row, isLive: livePatients.Contains(row.Patient) || liveResources.Contains(resource));
            }
        }

        foreach (var row in outdated)
        {
            MarkChanged(row, isLive: livePatients.Contains(row.Patient));
        }

        await DeleteAsync(outdated);
        Write(added);
    }

    /// <summary>An assay that is no longer watched has no charts to replay.</summary>
    public void MarkChanged(MeasurementRow row, bool isLive)
    {
        if (pathways.AssayWithKey(row.Assay) is { Name: var name })
        {
            transaction.MarkChanged(name, Series.Measurements, row.Time, isLive);
        }
    }

    // These stay, so that a recall still finds their patient.
    private static IEnumerable<MeasurementRow> MayBeOfDamagedFacts(
        List<PatientRecord> records,
        List<MeasurementRow> stored,
        IEnumerable<MeasurementRow> wanted
    )
    {
        var damaged = records.Where(record => record.Damaged.Count > 0).Select(record => record.Id).ToHashSet();
        if (damaged.Count == 0)
        {
            return [];
        }

        var explained = wanted.Select(row => (row.Assay, row.Id)).ToHashSet();
        return stored.Where(row => damaged.Contains(row.Patient) && !explained.Contains((row.Assay, row.Id)));
    }

    // In the order of the index, so that neighbours in it are written together.
    private void Write(IEnumerable<MeasurementRow> rows) =>
        transaction.Write(rows.OrderBy(row => (row.Assay, row.Time)));

    // One fact may be a result of several assays, so each assay's rows are deleted apart.
    private async Task DeleteAsync(IEnumerable<MeasurementRow> rows)
    {
        foreach (var ofAssay in rows.GroupBy(row => row.Assay))
        {
            var patients = ofAssay.Select(row => row.Patient).Distinct().ToList();
            var ids = ofAssay.Select(row => row.Id).ToList();
            await transaction
                .Db.Measurements.Where(row =>
                    patients.Contains(row.Patient) && row.Assay == ofAssay.Key && ids.Contains(row.Id)
                )
                .ExecuteDeleteAsync(transaction.Cancel);
        }
    }
}
