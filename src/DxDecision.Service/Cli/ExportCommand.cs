using System.CommandLine;
using DxDecision.Core;
using DxDecision.Fhir.Output;
using DxDecision.Storage;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Cli;

internal static class ExportCommand
{
    public static Command Create()
    {
        var patient = new Argument<string?>("PATIENT")
        {
            Description = "Any of one person's ids (default: everyone)",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var file = SharedOptions.Text("--out", "FILE", "A new file to write (default: standard output)");
        var command = new Command("export", "Write the current facts as FHIR NDJSON, which `import` takes back")
        {
            patient,
            file,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var ids = parsed.GetValue(patient) is { } id ? await FactExport.IdsOfAsync(database, id, cancel) : null;
                if (ids is [])
                {
                    throw new UsageException("There is no such patient. One from HL7 v2 has the id AUTHORITY|NUMBER.");
                }

                Task<(long, List<string>)> WriteAsync(TextWriter to) => ExportAsync(database, ids, to, cancel);

                var target = ids is null ? "everyone" : "";
                var (count, damaged) = await StoreCommands.AuditedAsync(database, "export", target, ids ?? [], () =>
                    parsed.GetValue(file) is { } path ? ToNewFileAsync(path, WriteAsync) : WriteAsync(parsed.Out())
                );
                damaged.ForEach(row => parsed.Error().WriteLine($"{row} is damaged, and was left out."));
                if (damaged.Count > 0)
                {
                    await parsed
                        .Error()
                        .WriteLineAsync(
                            "A store that imports this export will not hold those patients' rule-outs, and may give wrong ones. "
                                + "Mend the damage, which the console lists by patient, and export again."
                        );
                }

                await parsed.Error().WriteLineAsync($"Exported {Wording.Count(count, "resource")}.");
                return damaged.Count == 0 ? 0 : 1;
            }
        );
        return command;
    }

    /// <param name="ids">Null for everyone.</param>
    private static async Task<(long Count, List<string> Damaged)> ExportAsync(
        Database database,
        List<string>? ids,
        TextWriter to,
        CancellationToken cancel
    )
    {
        var count = 0L;
        async Task WriteAsync(ExportPart part)
        {
            foreach (var line in FhirExport.Lines(part.Versions, part.Devices))
            {
                await to.WriteAsync($"{line}\n");
                count++;
            }
        }

        var export = new FactExport(database, WriteAsync, cancel);
        var damaged = await (ids is null ? export.OfEveryoneAsync() : export.OfPersonAsync(ids));
        return (count, damaged);
    }

    // The file gets its name when it is whole, since part of an export would import without complaint.
    private static async Task<T> ToNewFileAsync<T>(string path, Func<TextWriter, Task<T>> write)
    {
        if (Path.Exists(path))
        {
            throw new UsageException($"{path} exists already. Name a new file.");
        }

        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        try
        {
            T result;
            await using (var writer = new StreamWriter(partial, options))
            {
                result = await write(writer);
            }

            File.Move(partial, path);
            return result;
        }
        catch when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
        }
    }
}
