using System.CommandLine;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Cli;

internal static class StoreCommands
{
    public static Command Verify()
    {
        var command = new Command("verify", "Recompute everything from the facts; exit 1 on any difference").WithStore();
        command.SetAction(async (parsed, cancel) =>
        {
            await using var database = await parsed.ExistingStoreAsync(cancel);
            var report = await Recount.RunAsync(database, cancel);
            IEnumerable<string> lines =
            [
                .. report.Examples,
                .. report.Pending > 0 ? [$"{report.Pending:N0} patients are waiting to be reassessed; only their tallies were checked."] : Array.Empty<string>(),
                $"{report.Resources:N0} resources, {report.Episodes:N0} assessments and {report.Tallies:N0} tallies checked: "
                    + (report.Differences == 0 ? "no differences." : $"{report.Differences:N0} differences."),
            ];
            await parsed.Out().WriteLineAsync(string.Join(Environment.NewLine, lines));
            return report.Differences == 0 ? 0 : 1;
        });
        return command;
    }

    public static Command Migrate()
    {
        var command = new Command("migrate", "Create the store, or upgrade it to this release").WithStore();
        command.SetAction(async (parsed, cancel) =>
        {
            await using var database = parsed.Settings().OpenDatabase(TimeProvider.System);
            await database.MigrateAsync(upgrade: true, cancel);
            await parsed.Out().WriteLineAsync("The store is up to date.");
        });
        return command;
    }
}
