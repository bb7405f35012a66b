using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Configuration;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Pathways;
using DxDecision.Tables;
using Spectre.Console;

namespace DxDecision.Service.Cli;

/// <summary>
/// Loads history. The facts go in first and each patient is assessed once at the end, so the time is linear however
/// many results a patient has. Cut short or run twice, it does no harm.
/// </summary>
internal sealed class ImportCommand(
    Database database,
    PathwaySet pathways,
    Settings settings,
    ReadSettings reading,
    TableFormat format,
    TextWriter error,
    CancellationToken cancel
)
{
    private readonly PathwayCatalog catalog = new(database);
    private readonly List<string> remarks = [];

    private HistoryLoader Loader => field ??= new(CommitAsync, reading.Source, pathways, error.WriteLine);

    public static Command Create()
    {
        var paths = new Argument<string[]>("PATH")
        {
            Description = "FHIR or HL7 v2 files or folders, or tables of outcomes, results, controls or lot changes",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var fromServer = new Option<bool>("--from-server")
        {
            Description = "Read from the source's configured FHIR server",
        };
        var since = new Option<DateTimeOffset?>("--since")
        {
            Description = "With --from-server: only what changed since then",
            HelpName = "TIME",
        };
        var table = new TableOptions();
        var command = new Command("import", "Load history; its events are marked as backfill")
        {
            paths,
            fromServer,
            since,
            SharedOptions.Source(),
            SharedOptions.Pathways(),
        }.WithStore();
        table.AddTo(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var settings = parsed.Settings();
                var source = parsed.SourceName();
                var kind = table.Kind(parsed);
                var endings = kind == TableKind.Outcomes ? InputFiles.Messages : SavedTable.Endings;
                var files = InputFiles.Expand(parsed.GetValue(paths) ?? [], endings);
                if (files.Count == 0 && !parsed.GetValue(fromServer))
                {
                    throw new UsageException("Name the files or folders to import, or give --from-server.");
                }

                using var server = parsed.GetValue(fromServer)
                    ? new ServerImport(settings, source, parsed.GetValue(since))
                    : null;

                await using var database = settings.OpenDatabase(TimeProvider.System);
                await PathwayFolder.PrepareStoreAsync(database, settings, parsed.Error().WriteLine, cancel);
                var pathways = (await new PathwayCatalog(database).CurrentAsync(cancel)).Set;
                var import = new ImportCommand(
                    database,
                    pathways,
                    settings,
                    settings.Reading(source),
                    table.Format(parsed),
                    parsed.Error(),
                    cancel
                );
                Task ReadAsync(ProgressContext progress) =>
                    kind switch
                    {
                        TableKind.Results or TableKind.Controls => import.ReadResultsAsync(
                            files,
                            kind,
                            table.Results(parsed),
                            table.Watches(parsed),
                            progress
                        ),
                        TableKind.Lots => import.ReadLotsAsync(files, table.Lots(parsed)),
                        _ => import.ReadHistoryAsync(files, table.Outcomes(parsed), table.Pathway(parsed), progress),
                    };

                await ProgressBars.ShowAsync(parsed.Error(), async progress =>
                {
                    await ReadAsync(progress);
                    await import.ReadServerAsync(server, progress);
                    await import.AssessAsync(progress);
                });
                var verified = await import.CheckOutcomesAsync();
                string?[] report = [import.Summary(), verified, .. import.remarks];
                await parsed.Out().WriteLineAsync(string.Join(Environment.NewLine, report.OfType<string>()));
                return import.Loader.Failures == 0 ? 0 : 1;
            }
        );
        return command;
    }

    private async Task ReadHistoryAsync(
        List<string> files,
        OutcomeTable layout,
        string? pathway,
        ProgressContext progress
    )
    {
        var tables = files.FindAll(file => SavedTable.Endings.Contains(Path.GetExtension(file).ToLowerInvariant()));
        await ReadFilesAsync([.. files.Except(tables)], progress);
        await ReadTablesAsync(tables, layout, pathway);
    }

    private async Task ReadFilesAsync(List<string> files, ProgressContext progress)
    {
        var task =
            files.Count == 0
                ? null
                : progress.AddTask(
                    "Reading files",
                    maxValue: Math.Max(1, files.Sum(file => new FileInfo(file).Length))
                );
        foreach (var path in files)
        {
            var file = Formats.Open(path, settings, reading.Source);
            var before = task!.Value;
            foreach (var batch in file.Batches())
            {
                await Loader.TakeAsync(batch, path);
                task.Value = before + (file.Position ?? 0);
            }

            task.Value = before + new FileInfo(path).Length;
        }
    }

    private async Task ReadTablesAsync(List<string> tables, OutcomeTable layout, string? id)
    {
        foreach (var path in tables)
        {
            var pathway = (id is null ? null : pathways.Find(id))
                ?? throw new UsageException(
                    $"Name the pathway of {path} with --pathway: "
                        + $"{string.Join(", ", pathways.All.Select(known => known.Id))}."
                );
            var rows = layout.Read(Open(path), pathway, reading);
            await Loader.TakeAsync(rows, path);
            remarks.AddRange(rows.Notes.Select(note => $"{path}: {note}"));
        }
    }

    // Every file is surveyed before any is loaded, so that a doubt about dates or decimals leaves the store as it was.
    private async Task ReadResultsAsync(
        List<string> files,
        TableKind kind,
        List<Tables.TableColumn> columns,
        bool watch,
        ProgressContext progress
    )
    {
        var checking = progress.AddTask("Checking the table").IsIndeterminate();
        var tables = files.ConvertAll(file => new ResultTable(Open(file), columns, reading, cancel)
        {
            IsOfControls = kind == TableKind.Controls,
        });
        checking.Value = checking.MaxValue;

        var seen = tables.SelectMany(table => table.Codes).ToList();
        if (watch)
        {
            remarks.AddRange(await AssaysCommand.WatchAsync(catalog, seen, cancel));
        }

        var active = (await catalog.CurrentAsync(cancel)).Set;
        Loader.Follow(active);
        var codes = new TableCodes(active);
        var loading = progress.AddTask("Loading results", maxValue: Math.Max(1, tables.Sum(table => table.RowCount)));
        foreach (var table in tables)
        {
            await Loader.TakeAsync(table, codes, (rows, _) => loading.Increment(rows.Length));
            remarks.AddRange(table.Notes);
        }

        if (AssaysCommand.AdviceOnUnused(seen, codes) is { } advice)
        {
            remarks.Add(advice);
        }
    }

    private async Task ReadLotsAsync(List<string> files, LotTable layout)
    {
        var tables = files.ConvertAll(file => layout.Open(Open(file)));
        remarks.AddRange(tables.SelectMany(table => table.Notes, (table, note) => $"{table.File}: {note}"));

        var changes = tables.SelectMany(table => layout.Changes(table, pathways, reading.Zone)).ToList();
        foreach (var notes in changes.GroupBy(change => change.Assay, change => change.Note))
        {
            var entered = await new LotBook(database).AddAsync(notes.Key, [.. notes], cancel);
            Loader.Count($"lot changes of {notes.Key.Name}", entered.Count);
        }
    }

    private async Task ReadServerAsync(ServerImport? server, ProgressContext progress)
    {
        if (server is null)
        {
            return;
        }

        var unread = await server.ReadAsync(entries => Loader.TakeAsync(entries, "the server"), progress, cancel);
        foreach (var cause in unread)
        {
            Loader.FailAloud(cause);
        }
    }

    private async Task AssessAsync(ProgressContext progress)
    {
        var sweep = new Sweep(database, catalog);
        var task = progress.AddTask("Assessing patients", maxValue: Math.Max(1, await sweep.OwedAsync(cancel)));
        while (await sweep.StepAsync(cancel) is var done and > 0)
        {
            task.Increment(done);
        }

        task.Value = task.MaxValue;
    }

    private TableFile Open(string path) => TableFile.Open(path, format);

    private async Task<IReadOnlyList<EntryOutcome>> CommitAsync(Submission submission) =>
        (await new BatchWriter(database, catalog).CommitAsync([submission], cancel))[0];

    // Writes the cause of each outcome that verifies nothing, and gives the total; null when there were none.
    private async Task<string?> CheckOutcomesAsync()
    {
        if (Loader.Outcomes.Patients is not { Count: > 0 } patients)
        {
            return null;
        }

        var active = (await catalog.CurrentAsync(cancel)).Set;
        var check = Loader.Outcomes.Check(
            await new AssessmentQueries(database).OutcomeUseAsync(active, patients, cancel)
        );
        check.Causes.ForEach(error.WriteLine);
        return $"Outcomes: {check.Verifying:N0} of {check.Total:N0} verified an episode.";
    }

    private string Summary() =>
        string.Join(
            Environment.NewLine,
            Loader.Counts.Select(count => $"{count.Value, 12:N0}  {count.Key}").DefaultIfEmpty("Nothing to import.")
        );
}
