using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Makes records of a cohort's versions, reading what they refer to: devices, withdrawn reports and identifiers.
/// </summary>
internal static class RecordLoader
{
    /// <summary>The condition for the versions that a record is made of.</summary>
    public static readonly string Relevant =
        $"{VersionRow.HasAnyOf(VersionTraits.Current | VersionTraits.Report)} AND {VersionRow.Awake}";

    /// <param name="supersededReports">The earlier versions of the cohort's reports.</param>
    /// <param name="carriers">From <see cref="SharedIdentifiers.Carriers"/>. It may have been asked for some already.</param>
    public static async Task<List<PatientRecord>> LoadAsync(
        DxContext db,
        Cohort cohort,
        List<RecordVersion> current,
        List<VersionRow> supersededReports,
        GrowingLookup<LinkRow> carriers,
        CancellationToken cancel
    )
    {
        var versions = current.ConvertAll(entry => entry.Version);
        var devices = db.Ask<VersionRow>(
            nameof(VersionRow.Key),
            versions.SelectMany(VersionRow.DeviceKeys),
            VersionRow.Current
        );
        var reports = db.Ask<VersionRow>(
            nameof(VersionRow.Key),
            supersededReports.Select(row => row.Key),
            VersionRow.Current
        );
        carriers.Ask(versions.SelectMany(Population.IdentifiersOf).Concat(cohort.Ids));

        var withdrawn = WithdrawnReports(db, supersededReports, await reports.RowsAsync(cancel));
        var deviceFacts = Population.Devices((await devices.RowsAsync(cancel)).Select(db.Read));
        var outsiders = SharedIdentifiers.Outsiders(await carriers.RowsAsync(cancel), cohort.Ids);
        var links = versions.SelectMany(Population.LinksOf).Concat(outsiders);
        return [.. Population.Of(current.Concat(withdrawn), cohort.Index, deviceFacts, links)];
    }

    // The version that withdraws a report may name no patient, so it is found from the earlier ones.
    // A damaged version may have been that withdrawal.
    private static IEnumerable<RecordVersion> WithdrawnReports(
        DxContext db,
        List<VersionRow> superseded,
        List<VersionRow> current
    )
    {
        var withdrawals = current.Select(db.Read).Where(version => version.WithdrawsReport || version.IsDamaged);
        var withdrawn = withdrawals.Select(version => version.Key).ToHashSet();
        return superseded
            .Where(row => withdrawn.Contains(row.Key))
            .Select(db.Read)
            .Select(Population.AsWithdrawnReport);
    }
}
