using System.CommandLine;
using System.Data.Common;
using DxDecision.Core;
using DxDecision.Service.Pathways;
using DxDecision.Service.Removal;
using DxDecision.Storage;
using DxDecision.Storage.Access;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Removal;

namespace DxDecision.Service.Cli;

internal static class StoreCommands
{
    public static Command Verify()
    {
        var command = new Command(
            "verify",
            "Recompute everything from the facts; exit 1 on any difference or damaged row"
        ).WithStore();
        var mend = new Option<bool>("--mend")
        {
            Description = "First derive all assessments, measurements and tallies again",
        };
        command.Add(mend);
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                if (parsed.GetValue(mend))
                {
                    await Rederivation.RunAsync(database, cancel);
                }

                var report = await Recount.RunAsync(database, cancel);
                IEnumerable<string> lines =
                [
                    .. report.Examples,
                    .. report.Pending > 0
                        ?
                        [
                            $"{report.Pending:N0} patients are waiting to be reassessed; "
                                + "only their tallies were checked.",
                        ]
                        : Array.Empty<string>(),
                    $"{report.Resources:N0} resources, "
                        + $"{report.Episodes:N0} assessments and {report.Tallies:N0} tallies checked: "
                        + (report.Differences == 0 ? "no differences." : $"{report.Differences:N0} differences."),
                ];
                await parsed.Out().WriteLineAsync(string.Join(Environment.NewLine, lines));
                await ListDamageAsync(database, cancel);
                return report.Differences == 0 ? 0 : 1;
            }
        );
        return command;
    }

    public static Command Migrate()
    {
        var command = new Command("migrate", "Create the store, or upgrade it to this release").WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = parsed.Settings().OpenDatabase(TimeProvider.System);
                await database.MigrateAsync(upgrade: true, parsed.Out().WriteLine, cancel);
                await parsed.Out().WriteLineAsync("The store is up to date.");

                var catalog = new PathwayCatalog(database);
                if (await new Sweep(database, catalog).OwedAsync(cancel) is var owed and > 0)
                {
                    await parsed
                        .Out()
                        .WriteLineAsync(
                            $"The service will assess {Core.Wording.Count(owed, "patient")} again in the background."
                        );
                }

                foreach (var notice in await StarterNotices.ReadAsync(catalog, cancel))
                {
                    await parsed.Out().WriteLineAsync(notice);
                }
            }
        );
        return command;
    }

    public static Command Erase()
    {
        var patient = new Argument<string>("PATIENT") { Description = "Any of the person's ids" };
        var command = new Command("erase", "Erase one person, and take them out of the tallies")
        {
            patient,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var id = parsed.GetRequiredValue(patient);
                var erasure = new Erasure(database, new PathwayCatalog(database));
                parsed.WriteJson(
                    await AuditedAsync(database, "erase", "", [AuditTrail.Pseudonym(id)], async () =>
                        await erasure.EraseAsync(id, parsed.Settings().PatientsOf, cancel)
                            is { FoundAnything: true } report
                            ? report
                            : throw new UsageException("There is no such patient.")
                    )
                );
            }
        );
        return command;
    }

    /// <summary>Records an act under the name of the system's user. One that fails is left without a status.</summary>
    public static async Task<T> AuditedAsync<T>(
        Database database,
        string action,
        string target,
        IReadOnlyList<string> patients,
        Func<Task<T>> act
    )
    {
        var trail = new AuditTrail(database);
        var entry = trail.Begin($"cli:{Environment.UserName}", null, action, target);
        await trail.SaveAsync(entry, patients, CancellationToken.None);
        var result = await act();
        await trail.SaveAsync(entry with { Status = StatusCodes.Status200OK }, [], CancellationToken.None);
        return result;
    }

    // The service mends what is on its list.
    private static async Task ListDamageAsync(Database database, CancellationToken cancel)
    {
        try
        {
            await new Mender(database, new PathwayCatalog(database)).ListNoticedAsync(cancel);
        }
        catch (DbException)
        {
            // A standby or a backup may be read-only. The rows have been named all the same.
        }
    }
}
