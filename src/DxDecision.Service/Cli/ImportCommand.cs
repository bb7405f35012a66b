using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Hosting;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;
using DxDecision.Service.Studies;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;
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
    TextWriter error,
    CancellationToken cancel
)
{
    private const int MaxShown = 20;
    private const int RowsPerBatch = 2_000;
    private readonly PathwayCatalog catalog = new(database);
    private readonly SortedDictionary<string, long> counts = new(StringComparer.Ordinal);
    private readonly List<string> remarks = [];
    private ImportedOutcomes outcomes = new(pathways);
    private long failures;

    public static Command Create()
    {
        var paths = new Argument<string[]>("PATH")
        {
            Description = "FHIR or HL7 v2 files or folders, or tables of outcomes, results or lot changes",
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
                var (settings, source) = (parsed.Settings(), parsed.SourceName());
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
                await PathwayFolder.PrepareStoreAsync(database, settings, cancel);
                var pathways = (await new PathwayCatalog(database).CurrentAsync(cancel)).Set;
                var import = new ImportCommand(
                    database,
                    pathways,
                    settings,
                    settings.Reading(source),
                    parsed.Error(),
                    cancel
                );
                await AnsiConsole
                    .Create(new() { Out = new AnsiConsoleOutput(parsed.Error()) })
                    .Progress()
                    .StartAsync(async progress =>
                    {
                        await (
                            kind switch
                            {
                                TableKind.Results => import.ReadResultsAsync(
                                    files,
                                    table.Results(parsed),
                                    table.Watches(parsed),
                                    progress
                                ),
                                TableKind.Lots => import.ReadLotsAsync(files, table.Lots(parsed)),
                                _ => import.ReadHistoryAsync(
                                    files,
                                    table.Outcomes(parsed),
                                    table.Pathway(parsed),
                                    progress
                                ),
                            }
                        );
                        await import.ReadServerAsync(server, progress);
                        await import.AssessAsync(progress);
                    });
                var verified = await import.outcomes.CheckAsync(new(database), parsed.Error(), cancel);
                string?[] report = [import.Summary(), verified, .. import.remarks];
                await parsed.Out().WriteLineAsync(string.Join(Environment.NewLine, report.OfType<string>()));
                return import.failures == 0 ? 0 : 1;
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
            var (file, before) = (Formats.Open(path, settings, reading.Source), task!.Value);
            foreach (var batch in file.Batches())
            {
                await CommitAsync(batch, path);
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
                    $"Name the pathway of {path} with --pathway: {string.Join(", ", pathways.All.Select(known => known.Id))}."
                );
            foreach (var batch in layout.Read(path, pathway, reading).Chunk(RowsPerBatch))
            {
                await CommitAsync(batch, path, slotName: "line");
            }
        }
    }

    // Every file is surveyed before any is loaded, so that a doubt about dates or decimals leaves the store as it was.
    private async Task ReadResultsAsync(List<string> files, ResultLayout layout, bool watch, ProgressContext progress)
    {
        var checking = progress.AddTask("Checking the table").IsIndeterminate();
        var tables = files.ConvertAll(file => new ResultTable(file, layout, reading, cancel));
        checking.Value = checking.MaxValue;

        var seen = tables.SelectMany(table => table.Codes).ToList();
        if (watch)
        {
            remarks.AddRange(await AssaysCommand.WatchAsync(catalog, seen, cancel));
        }

        var active = (await catalog.CurrentAsync(cancel)).Set;
        outcomes = new(active);
        var codes = new TableCodes(active);
        var loading = progress.AddTask("Loading results", maxValue: Math.Max(1, tables.Sum(table => table.RowCount)));
        foreach (var table in tables)
        {
            foreach (var rows in table.Read(codes).Chunk(RowsPerBatch))
            {
                await CommitRowsAsync(rows, table.File);
                loading.Increment(rows.Length);
            }

            remarks.AddRange(table.Notes);
        }

        if (AssaysCommand.AdviceOnUnused(seen, codes) is { } advice)
        {
            remarks.Add(advice);
        }
    }

    private async Task CommitRowsAsync(ResultRow[] rows, string file)
    {
        foreach (var row in rows.Where(row => row.Entry is null))
        {
            if (row.Flaw is null)
            {
                Count(IntakeOutcome.Duplicate.Name());
                continue;
            }

            Count("unreadable");
            await FailAsync($"{file}: line {row.Line}: {row.Flaw}");
        }

        await CommitAsync([.. rows.Select(row => row.Entry).OfType<IntakeEntry>()], file, slotName: "line");
    }

    private async Task ReadLotsAsync(List<string> files, LotTable layout)
    {
        var tables = files.ConvertAll(layout.Open);
        remarks.AddRange(tables.SelectMany(table => table.Notes, (table, note) => $"{table.File}: {note}"));

        var changes = tables.SelectMany(table => layout.Changes(table, pathways, reading.Zone)).ToList();
        foreach (var notes in changes.GroupBy(change => change.Assay, change => change.Note))
        {
            var entered = await new LotBook(database).AddAsync(notes.Key, [.. notes], cancel);
            Count($"lot changes of {notes.Key.Name}", entered.Count);
        }
    }

    private async Task ReadServerAsync(ServerImport? server, ProgressContext progress)
    {
        if (server is null)
        {
            return;
        }

        var unread = await server.ReadAsync(entries => CommitAsync(entries, "the server"), progress, cancel);
        foreach (var cause in unread)
        {
            failures++;
            await error.WriteLineAsync(cause);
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

    private async Task CommitAsync(IReadOnlyList<IntakeEntry> entries, string origin, string slotName = "entry")
    {
        var submission = new Submission(reading.Source, entries) { IsBackfill = true, DeferAssessment = true };
        foreach (var outcome in (await new BatchWriter(database, catalog).CommitAsync([submission], cancel))[0])
        {
            var label = outcome.Problem is { } problem
                ? $"{outcome.Outcome.Name()} ({problem.Reason})"
                : outcome.Outcome.Name();
            Count(label);
            var place = $"{origin}: {slotName} {outcome.Entry.Slot + 1}";
            outcomes.Add(outcome, place);
            if (outcome.Failed)
            {
                await FailAsync($"{place}: {outcome.Problem?.Detail}");
            }
        }
    }

    private void Count(string label, long count = 1) => counts[label] = counts.GetValueOrDefault(label) + count;

    private async Task FailAsync(string message)
    {
        failures++;
        if (failures <= MaxShown)
        {
            await error.WriteLineAsync(message);
        }
        else if (failures == MaxShown + 1)
        {
            await error.WriteLineAsync($"Only the first {MaxShown} failures are listed.");
        }
    }

    private string Summary() =>
        string.Join(
            Environment.NewLine,
            counts.Select(count => $"{count.Value, 12:N0}  {count.Key}").DefaultIfEmpty("Nothing to import.")
        );
}
