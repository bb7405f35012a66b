using System.CommandLine;
using System.Text;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Loads;
using DxDecision.Service.Views;
using DxDecision.Storage;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Cli;

/// <summary>Lists imports and uploads, and undoes one.</summary>
internal static class LoadsCommand
{
    private const int MostListed = 200;

    public static Command Create() => new("loads", "List imports and uploads, or undo one") { List(), Rows(), Undo() };

    private static Argument<string> Id() => new("ID") { Description = "As `dxdecision loads list` shows it" };

    private static async Task<LoadView> RequireAsync(Database database, string id, CancellationToken cancel) =>
        LoadView.Of(
            await new LoadBook(database).FindAsync(id, cancel) ?? throw new UsageException("There is no such load."),
            database.Now
        );

    private static Command List()
    {
        var command = new Command("list", "List the loads, newest first").WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var rows =
                    from row in await new LoadBook(database).ListAsync(0, MostListed, cancel)
                    let load = LoadView.Of(row, database.Now)
                    select new[]
                    {
                        load.Id,
                        Show.Time(load.At),
                        load.Kind,
                        load.From is { } first ? $"{Wording.Day(first)} to {Wording.Day(load.To!.Value)}" : "",
                        load.By,
                        load.State.Name(),
                        $"{load.Counts.Values.Sum():N0}",
                        $"{load.UnusedCount:N0}",
                    };
                await parsed
                    .Out()
                    .WriteLineAsync(
                        TextTable.Of(rows.Prepend(["id", "when", "what", "days", "who", "state", "rows", "not used"]))
                    );
            }
        );
        return command;
    }

    private static Command Rows()
    {
        var id = Id();
        var command = new Command("rows", "Write the rows that a load did not use, with their reasons, as CSV")
        {
            id,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var load = await RequireAsync(database, parsed.GetRequiredValue(id), cancel);
                var rows = await new LoadBook(database).UnusedAsync(load.Id, LoadRun.MostUnusedKept, cancel);
                List<string> patients = [.. rows.Select(row => row.Patient).OfType<string>()];
                var table = await StoreCommands.AuditedAsync(database, "loads rows", $"id={load.Id}", patients, () =>
                    Task.FromResult(Csv.Write(UnusedRow.AsTable(rows.Select(UnusedRow.Of))))
                );
                await parsed.Out().WriteAsync(Encoding.UTF8.GetString(table));
            }
        );
        return command;
    }

    private static Command Undo()
    {
        var id = Id();
        var yes = new Option<bool>("--yes") { Description = "Do it. Without this, it only says what it would do" };
        var command = new Command("undo", "Withdraw what a load added, and let what it replaced stand again")
        {
            id,
            yes,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var load = await RequireAsync(database, parsed.GetRequiredValue(id), cancel);
                var undo = new LoadUndo(database, new(database));
                if (load.State != LoadState.Undone && parsed.GetValue(yes))
                {
                    load = await StoreCommands.AuditedAsync(database, "loads undo", $"id={load.Id}", [], async () =>
                    {
                        await undo.BeginAsync(load.Id, PathwaysCommand.Signer, cancel);
                        await undo.FinishAsync(load.Id, _ => Task.CompletedTask, cancel);
                        return await RequireAsync(database, load.Id, cancel);
                    });
                }

                var isUndone = load.State == LoadState.Undone;
                string[] lines =
                [
                    isUndone
                        ? $"The load was undone by {load.UndoneBy}."
                        : "Nothing has been undone yet. With --yes, this would happen:",
                    .. load.Explain(isUndone ? load.Undo! : await undo.PlanAsync(load.Id, cancel)),
                ];
                await parsed.Out().WriteLineAsync(string.Join(Environment.NewLine, lines));
                return isUndone ? 0 : 1;
            }
        );
        return command;
    }
}
