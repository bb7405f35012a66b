using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

/// <summary>Turns codes that nothing uses into assays that are watched.</summary>
internal static class AssaysCommand
{
    private const int MaxCodesShown = 10;

    public static Command Create() => new("assays", "Draft a list of assays to watch") { Suggest() };

    /// <summary>Activates a list of the codes that nothing uses yet, and gives what to tell the user.</summary>
    public static async Task<List<string>> WatchAsync(
        PathwayCatalog catalog,
        IEnumerable<SeenCode> seen,
        CancellationToken cancel
    )
    {
        var draft = new AssayDraft(seen, (await catalog.CurrentAsync(cancel)).Set);
        if (draft.Count == 0)
        {
            return [.. draft.Notes];
        }

        var list = PathwayFile.Read(draft.Text).Definition!;
        await catalog.ActivateAsync(
            [list],
            new(PathwaysCommand.Signer, "An import of results asked to watch their codes."),
            cancel
        );
        return
        [
            .. draft.Notes,
            $"Activated: {list.Id} {list.Version}; assays: {draft.Count}. `dxdecision serve` shows their charts.",
        ];
    }

    /// <summary>Names the unused codes and the commands that make them count; null when all are used.</summary>
    public static string? AdviceOnUnused(IEnumerable<SeenCode> seen, TableCodes active)
    {
        var unused = seen.Select(result => result.Code)
            .Distinct()
            .Where(code => active.Meanings(code).Count == 0)
            .ToList();
        if (unused.Count == 0)
        {
            return null;
        }

        var shown = string.Join(", ", unused.Take(MaxCodesShown).Select(code => Problem.Quote(code.Value)));
        var more = unused.Count > MaxCodesShown ? $" and {unused.Count - MaxCodesShown:N0} more" : "";
        return $"""
            Results were not kept for codes that no pathway or assay uses: {shown}{more}.
            To watch them all, import again with --watch. To choose, run these and then import again:
              dxdecision assays suggest --out assays.yaml
              dxdecision pathways activate assays.yaml
            """;
    }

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
