using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Service.Hosting;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;
using DxDecision.Service.Studies;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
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
    ReadSettings reading,
    TextWriter error,
    CancellationToken cancel
)
{
    private const int MaxShown = 20;
    private readonly PathwayCatalog catalog = new(database);
    private readonly SortedDictionary<string, long> counts = new(StringComparer.Ordinal);
    private readonly ImportedOutcomes outcomes = new(pathways);
    private long failures;

    public static Command Create()
    {
        var paths = new Argument<string[]>("PATH")
        {
            Description = "FHIR files or folders, or tables of outcomes",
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
        var (pathway, truth, patient, date, format, sheet) = (
            SharedOptions.Text("--pathway", "ID", "For a table: the pathway whose diagnosis it confirms or refutes"),
            SharedOptions.Text(
                "--truth",
                "COLUMN=VALUE",
                "For a table: what marks the diseased (default: a column outcome, confirmed or refuted)"
            ),
            SharedOptions.Text(
                "--patient",
                "COLUMN",
                "For a table: the patient's id, or system|value (default: patient)"
            ),
            SharedOptions.Text("--date", "COLUMN", "For a table: the date of the diagnosis (default: date)"),
            SharedOptions.Text("--date-format", "FORMAT", "For a table whose dates are not ISO 8601, as in dd/MM/yyyy"),
            SharedOptions.Sheet()
        );
        var command = new Command("import", "Load history; its events are marked as backfill")
        {
            paths,
            fromServer,
            since,
            SharedOptions.Source(),
            pathway,
            truth,
            patient,
            date,
            format,
            sheet,
            SharedOptions.Pathways(),
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var (settings, source) = (parsed.Settings(), parsed.SourceName());
                var files = InputFiles.Expand(parsed.GetValue(paths) ?? [], InputFiles.Fhir);
                if (files.Count == 0 && !parsed.GetValue(fromServer))
                {
                    throw new UsageException("Name the files or folders to import, or give --from-server.");
                }

                var services = new ServiceCollection();
                FhirServer.Register(services);
                await using var provider = services.BuildServiceProvider();
                var server = !parsed.GetValue(fromServer)
                    ? null
                    : FhirServer.Of(source, settings, provider.GetRequiredService<IHttpClientFactory>())
                        ?? throw new UsageException(
                            $"The source '{source}' has no server. Set DxDecision:Sources:{source}:FhirServer:Url."
                        );

                await using var database = settings.OpenDatabase(TimeProvider.System);
                await PathwayFolder.PrepareStoreAsync(database, settings, cancel);
                var pathways = (await new PathwayCatalog(database).CurrentAsync(cancel)).Set;
                var import = new ImportCommand(database, pathways, settings.Reading(source), parsed.Error(), cancel);
                var tables = files.FindAll(file =>
                    SavedTable.Endings.Contains(Path.GetExtension(file).ToLowerInvariant())
                );
                var layout = new OutcomeTable(
                    parsed.GetValue(patient) ?? "patient",
                    parsed.GetValue(date) ?? "date",
                    parsed.GetValue(truth) is { } marks ? TruthColumn.Parse(marks) : null,
                    parsed.GetValue(format),
                    parsed.GetValue(sheet)
                );
                await AnsiConsole
                    .Create(new() { Out = new AnsiConsoleOutput(parsed.Error()) })
                    .Progress()
                    .StartAsync(async progress =>
                    {
                        await import.ReadFilesAsync([.. files.Except(tables)], progress);
                        await import.ReadTablesAsync(tables, layout, parsed.GetValue(pathway));
                        await import.ReadServerAsync(server, parsed.GetValue(since), progress);
                        await import.AssessAsync(progress);
                    });
                var verified = await import.outcomes.CheckAsync(new(database), parsed.Error(), cancel);
                await parsed
                    .Out()
                    .WriteLineAsync(
                        verified is null ? import.Summary() : $"{import.Summary()}{Environment.NewLine}{verified}"
                    );
                return import.failures == 0 ? 0 : 1;
            }
        );
        return command;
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
            var (file, before) = (new FhirFile(path, reading), task!.Value);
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
            foreach (var batch in layout.Read(path, pathway, reading).Chunk(2_000))
            {
                await CommitAsync(batch, path, slotName: "line");
            }
        }
    }

    private async Task ReadServerAsync(FhirServer? server, DateTimeOffset? since, ProgressContext progress)
    {
        if (server is not null)
        {
            var task = progress.AddTask("Reading the server").IsIndeterminate();
            await foreach (var page in server.SearchAsync(since, cancel))
            {
                await CommitAsync(page.Entries, "the server");
            }

            task.Value = task.MaxValue;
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
            counts[label] = counts.GetValueOrDefault(label) + 1;
            var place = $"{origin}: {slotName} {outcome.Entry.Slot + 1}";
            outcomes.Add(outcome, place);
            if (outcome.Failed && ++failures <= MaxShown)
            {
                await error.WriteLineAsync($"{place}: {outcome.Problem?.Detail}");
            }
        }
    }

    private string Summary() =>
        string.Join(
            Environment.NewLine,
            counts.Select(count => $"{count.Value, 12:N0}  {count.Key}").DefaultIfEmpty("Nothing to import.")
        );
}
