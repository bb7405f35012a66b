using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Service.Intake;
using DxDecision.Service.Loads;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Tables;
using Spectre.Console;

namespace DxDecision.Service.Cli;

/// <summary>Loads history. Cut short or run twice, it does no harm, and it can be undone.</summary>
internal sealed class ImportCommand
{
    private readonly Argument<string[]> paths = new("PATH")
    {
        Description = "FHIR or HL7 v2 files or folders, or tables of outcomes, results, controls or lot changes",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<bool> fromServer = new("--from-server")
    {
        Description = "Read from the source's configured FHIR server",
    };
    private readonly Option<DateTimeOffset?> since = new("--since")
    {
        Description = "With --from-server: only what changed since then",
        HelpName = "TIME",
    };
    private readonly Option<bool> preview = new("--preview")
    {
        Description = "For tables: say what would happen, and store nothing",
    };
    private readonly TableOptions tableOptions = new();

    public Command Create()
    {
        var command = new Command("import", "Load history; its events are marked as backfill")
        {
            paths,
            fromServer,
            since,
            preview,
            SharedOptions.Source(),
            SharedOptions.Pathways(),
        }.WithStore();
        tableOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static bool IsTable(string file) => SavedTable.Endings.Contains(Path.GetExtension(file).ToLowerInvariant());

    private static Func<double, Task> Bar(ProgressContext progress, string title)
    {
        var task = new Lazy<ProgressTask>(() => progress.AddTask(title, maxValue: 1));
        return share =>
        {
            task.Value.Value = share;
            return Task.CompletedTask;
        };
    }

    private static async Task TakeAsync(IReadOnlyList<IntakeEntry> entries, LoadPlace place, LoadRun run)
    {
        foreach (var outcome in await run.SubmitAsync(entries))
        {
            run.Note(outcome, place, () => "");
        }
    }

    private static async Task ReadMessagesAsync(List<string> files, LoadRun run, Func<double, Task> progress)
    {
        var total = Math.Max(1.0, files.Sum(file => new FileInfo(file).Length));
        long done = 0;
        foreach (var (index, path) in files.Index())
        {
            var file = Formats.Open(path, run.Settings, run.Order.Reading.Source);
            foreach (var batch in file.Batches())
            {
                await TakeAsync(batch, new(index + 1, $"{path}: entry"), run);
                await progress((done + (file.Position ?? 0)) / total);
            }

            done += new FileInfo(path).Length;
            await progress(done / total);
        }
    }

    // Whether an outcome among the messages verifies anything is known only when all the results are in.
    private static async Task<OutcomeCheck?> CheckOutcomesAsync(LoadRun run) =>
        run.Outcomes.Patients is [_, ..] patients
            ? run.Outcomes.Check(
                await new AssessmentQueries(run.Database).OutcomeUseAsync(run.Pathways, patients, run.Cancel)
            )
            : null;

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var settings = parsed.Settings();
        var kind = tableOptions.Kind(parsed);
        var files = InputFiles.Expand(
            parsed.GetValue(paths) ?? [],
            kind == LoadKind.Outcomes ? InputFiles.Messages : SavedTable.Endings
        );
        var messages = files.FindAll(file => kind == LoadKind.Outcomes && !IsTable(file));
        using var server = parsed.GetValue(fromServer)
            ? new ServerImport(settings, parsed.SourceName(), parsed.GetValue(since))
            : null;
        var hasMessages = messages.Count > 0 || server is not null;
        if (files.Count == 0 && server is null)
        {
            throw new UsageException("Name the files or folders to import, or give --from-server.");
        }

        if (hasMessages && parsed.GetValue(preview))
        {
            throw new UsageException("--preview is only for tables.");
        }

        await using var database = settings.OpenDatabase(TimeProvider.System);
        await PathwayFolder.PrepareStoreAsync(database, settings, parsed.Error().WriteLine, cancel);
        ImportSummary? summary = null;
        await ProgressBars.ShowAsync(parsed.Error(), async progress =>
        {
            var id = parsed.GetValue(preview) ? null : $"{Guid.NewGuid():N}";
            var order = new LoadOrder(
                id,
                hasMessages ? LoadKind.Messages : kind,
                PathwaysCommand.Signer,
                settings.Reading(parsed.SourceName())
            )
            {
                Watches = _ => tableOptions.Watches(parsed),
                Progress = Bar(progress, "Reading the table"),
            };
            var run = await LoadRun.StartAsync(database, new(database), settings, order, cancel);
            summary = await LoadAsync(run, messages, server, [.. files.Except(messages)], parsed, progress);
        });
        return (summary! with { Data = parsed.Given("--data") }).Write(parsed.Out(), parsed.Error());
    }

    private async Task<ImportSummary> LoadAsync(
        LoadRun run,
        List<string> messages,
        ServerImport? server,
        List<string> tablePaths,
        ParseResult parsed,
        ProgressContext progress
    )
    {
        List<ChosenTable> tables = [];
        foreach (var path in tablePaths)
        {
            tables.Add(await tableOptions.OpenAsync(path, parsed, run));
        }

        LoadReport? report;
        var state = LoadState.Stopped;
        try
        {
            if (run.Order.Kind == LoadKind.Messages)
            {
                await run.BeginAsync([]);
                await ReadMessagesAsync(messages, run, Bar(progress, "Reading files"));
                var unread = server is null
                    ? []
                    : await server.ReadAsync(
                        entries => TakeAsync(entries, new(0, "the server: entry"), run),
                        progress,
                        run.Cancel
                    );
                unread.ToList().ForEach(run.Fail);
            }

            report = tables.Count == 0 ? null : await tableOptions.Load(parsed).RunAsync(tables, run);
            state = LoadState.Done;
        }
        finally
        {
            await run.EndAsync(state);
        }

        if (run.IsPreview)
        {
            return new(run, tables, report, report?.Check);
        }

        await new Sweep(run.Database, run.Catalog).FinishAsync(Bar(progress, "Assessing patients"), run.Cancel);
        return new(run, tables, report, await CheckOutcomesAsync(run));
    }
}
