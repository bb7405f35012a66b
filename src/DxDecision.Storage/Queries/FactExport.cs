using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Queries;

/// <param name="Versions">Each has a fact, and stands for its resource's whole history.</param>
/// <param name="Devices">Those that the versions refer to, whichever part they are in.</param>
public sealed record ExportPart(IReadOnlyList<ResourceVersion> Versions, IReadOnlyList<ResourceVersion> Devices);

/// <summary>Reads the current facts of a store, as of one moment and a part at a time.</summary>
public sealed class FactExport(Database database, Func<ExportPart, Task> write, CancellationToken cancel)
{
    /// <summary>Gives the names of the rows that it left out because they are damaged.</summary>
    public Task<List<string>> OfEveryoneAsync() =>
        database.SnapshotAsync(
            async db =>
            {
                var withoutPatient = db.Versions.Where(row =>
                    row.Patient == null
                    && row.Traits.HasFlag(VersionTraits.Current)
                    && row.Traits < VersionTraits.Dormant
                );
                await foreach (var keys in Census.PagesAsync(withoutPatient.Select(row => row.Key), cancel))
                {
                    var devices = (await CondensedAsync(db, keys)).FindAll(version => version.Patient is null);
                    await write(new(devices, []));
                }

                await foreach (var cohort in Census.CohortsAsync(db, cancel))
                {
                    await write(await OfAsync(db, cohort.Ids));
                }

                return Damaged(db);
            },
            cancel
        );

    /// <inheritdoc cref="OfEveryoneAsync"/>
    /// <param name="ids">From <see cref="IdsOfAsync"/>.</param>
    public Task<List<string>> OfPersonAsync(IReadOnlyCollection<string> ids) =>
        database.SnapshotAsync(
            async db =>
            {
                var part = await OfAsync(db, ids);
                await write(part with { Versions = [.. part.Devices, .. part.Versions] });
                return Damaged(db);
            },
            cancel
        );

    /// <summary>All the ids of the person who has this one. None if there is no such person.</summary>
    public static async Task<List<string>> IdsOfAsync(Database database, string patient, CancellationToken cancel)
    {
        await using var db = database.Open();
        var survivor = (await Survivors.FindAsync(db, [patient], cancel))[0];
        var cohort = await Cohort.FindAsync(db, [survivor], cancel);
        var own = cohort.Ids.Where(id => cohort.Index.Resolve(id) == survivor);
        return (await db.Ask<PatientRow>(nameof(PatientRow.Id), own).RowsAsync(cancel)).ConvertAll(row => row.Id);
    }

    private static List<string> Damaged(DxContext db) => [.. db.Noticed.Keys.Order(StringComparer.Ordinal)];

    private async Task<ExportPart> OfAsync(DxContext db, IReadOnlyCollection<string> ids)
    {
        var rows = await db.Ask<VersionRow>(nameof(VersionRow.Patient), ids, RecordLoader.Relevant).RowsAsync(cancel);
        var own = ids.ToHashSet();
        var versions = (await CondensedAsync(db, rows.Select(row => row.Key)))
            .Where(version => version.Patient is { } patient && own.Contains(patient))
            .OrderBy(version => version.Patient, StringComparer.Ordinal)
            .ThenBy(version => version.Type != "Patient")
            .ThenBy(version => version.Facts[0].Time?.Start)
            .ToList();
        return new(versions, await CondensedAsync(db, versions.SelectMany(VersionRow.DeviceKeys)));
    }

    private async Task<List<ResourceVersion>> CondensedAsync(DxContext db, IEnumerable<string> keys)
    {
        var rows = await db.Ask<VersionRow>(nameof(VersionRow.Key), keys).RowsAsync(cancel);
        var histories = rows.OrderBy(row => row.Key, StringComparer.Ordinal)
            .ThenBy(row => row.Arrival)
            .GroupBy(row => row.Key, db.Read);
        return
        [
            .. histories
                .Select(versions => new ResourceHistory(versions).Condensed())
                .OfType<ResourceVersion>()
                .Where(version => version is { Facts.Count: > 0, IsDormant: false }),
        ];
    }
}
