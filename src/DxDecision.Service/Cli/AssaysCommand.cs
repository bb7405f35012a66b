using System.CommandLine;
using DxDecision.Core;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Cli;

/// <summary>Turns codes that nothing uses into assays that are watched.</summary>
internal static class AssaysCommand
{
    public static Command Create() => new("assays", "Draft a list of assays to watch") { Suggest() };

    private static Command Suggest()
    {
        var target = SharedOptions.Text("--out", "FILE", "A new file to write, in place of the standard output");
        var command = new Command("suggest", "Draft a file of assays from the unused codes that intake has seen")
        {
            target,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var draft = await DraftAsync(parsed, cancel);
                if (parsed.GetValue(target) is not { } file)
                {
                    await parsed.Out().WriteAsync(draft.Text);
                    return;
                }

                if (File.Exists(file))
                {
                    throw new UsageException($"{file} is already there; nothing was written.");
                }

                await File.WriteAllTextAsync(file, draft.Text, cancel);
                await parsed
                    .Out()
                    .WriteLineAsync($"Wrote {file}; assays: {draft.Count}. Next: dxdecision pathways activate {file}");
            }
        );
        return command;
    }

    private static async Task<AssayDraft> DraftAsync(ParseResult parsed, CancellationToken cancel)
    {
        await using var database = await parsed.ExistingStoreAsync(cancel);
        var seen = await new UnusedCodes(database).ListAsync(cancel);
        var draft = new AssayDraft(seen, (await new PathwayCatalog(database).CurrentAsync(cancel)).Set);
        foreach (var note in draft.Notes)
        {
            await parsed.Error().WriteLineAsync(note);
        }

        return draft.Count > 0
            ? draft
            : throw new UsageException(
                "There is nothing to suggest: intake has seen no unused code that can be listed."
            );
    }
}
