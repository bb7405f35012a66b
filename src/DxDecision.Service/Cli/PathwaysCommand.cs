using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Cli;

internal static class PathwaysCommand
{
    /// <summary>Who an activation from a terminal is recorded for, unless it says.</summary>
    public static string Signer => $"{Environment.UserName} (command line)";

    public static Command Create() =>
        new("pathways", "Check, activate or copy pathway files") { Check(), Activate(), CopyStarters() };

    private static Command Check()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder of *.yaml files, or one file" };
        var nearMisses = new Option<bool>("--near-misses")
        {
            Description = "List the store's unused codes that look like a pathway's own; naming a store does too",
        };
        var command = new Command("check", "Validate pathway files and run their examples")
        {
            folder,
            nearMisses,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var files = PathwayFolder.Load(parsed.GetRequiredValue(folder));
                var namesStore =
                    (parsed.GetValue<string>("--data") ?? parsed.GetValue<string>("--postgres")) is not null;
                List<NamedCode>? unused = null;
                if (namesStore || parsed.GetValue(nearMisses))
                {
                    await using var database = await parsed.ExistingStoreAsync(cancel);
                    unused = await new UnusedCodes(database).NamedAsync(cancel);
                }

                foreach (var line in files.SelectMany(file => Report(file, unused)))
                {
                    await parsed.Out().WriteLineAsync(line);
                }
            }
        );
        return command;
    }

    private static IEnumerable<string> Report(Definition file, List<NamedCode>? unused)
    {
        if (file is not Pathway pathway)
        {
            yield return $"{file.Id} {file.Version}: valid; assays: {file.Assays.Count}";
            yield break;
        }

        yield return $"{pathway.Id} {pathway.Version}: valid; tests: {pathway.Tests.Count}; examples passed: {pathway.Examples.Count}";
        foreach (var example in pathway.Examples)
        {
            if (example.Notice(pathway) is { } notice)
            {
                yield return $"  The example on line {example.Line}: {notice}.";
            }
        }

        if (unused is null)
        {
            yield break;
        }

        var misses = NearMisses.Of(pathway, unused);
        yield return $"  Near misses among the store's unused codes: {misses.Count}";
        foreach (var (sent, resembles, why) in misses)
        {
            var name = sent.Name.Length == 0 ? "" : $" {Problem.Quote(sent.Name.ReplaceLineEndings(" "))}";
            yield return $"    {sent.Code}{name} may belong to {resembles}: it has {why}.";
        }
    }

    private static Command Activate()
    {
        var folder = new Argument<string>("PATH") { Description = "One file, or a folder" };
        var by = SharedOptions.Text("--by", "NAME", "Who decided it (default: your user name)");
        var why = SharedOptions.Text("--why", "TEXT", "The reason, which is kept with the version");
        var command = new Command("activate", "Make these versions the active ones; a running service recomputes")
        {
            folder,
            by,
            why,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var pathways = PathwayFolder.Load(parsed.GetRequiredValue(folder));
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var signature = new Signature(parsed.GetValue(by) ?? Signer, parsed.GetValue(why));
                var changed = await new PathwayCatalog(database).ActivateAsync(pathways, signature, cancel);
                var outcome = changed ? "Activated" : "Already active";
                var versions = pathways.Select(pathway => $"{pathway.Id} {pathway.Version}");
                await parsed.Out().WriteLineAsync($"{outcome}: {string.Join(", ", versions)}");
            }
        );
        return command;
    }

    private static Command CopyStarters()
    {
        var folder = new Argument<string>("DIR") { Description = "Where to write them" };
        var command = new Command("starters", "Copy the starter pathways to a folder, to edit") { folder };
        command.SetAction(parsed =>
        {
            var target = Directory.CreateDirectory(parsed.GetRequiredValue(folder)).FullName;
            var files = Starters
                .Files.Select(file =>
                    (file.Name, Text: file.Text.Replace("$schema=../", "$schema=", StringComparison.Ordinal))
                )
                .Append((Name: "pathway.schema.json", Text: Embedded.Text("pathway.schema.json")))
                .ToList();
            if (files.Select(file => Path.Combine(target, file.Name)).FirstOrDefault(File.Exists) is { } existing)
            {
                throw new UsageException($"{existing} is already there; nothing was written.");
            }

            files.ForEach(file => File.WriteAllText(Path.Combine(target, file.Name), file.Text));
            parsed.Out().WriteLine($"Wrote {files.Count} files to {target}.");
        });
        return command;
    }
}
