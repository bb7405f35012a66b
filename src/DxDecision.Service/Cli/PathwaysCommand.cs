using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Cli;

internal static class PathwaysCommand
{
    public static Command Create() =>
        new("pathways", "Check, activate or copy pathway files") { Check(), Activate(), CopyStarters() };

    private static Command Check()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder of *.yaml files, or one file" };
        var command = new Command("check", "Validate pathway files and run their examples") { folder };
        command.SetAction(parsed =>
        {
            foreach (var file in PathwayFolder.Load(parsed.GetRequiredValue(folder)))
            {
                if (file is not Pathway pathway)
                {
                    parsed.Out().WriteLine($"{file.Id} {file.Version}: valid; assays: {file.Assays.Count}");
                    continue;
                }

                parsed
                    .Out()
                    .WriteLine(
                        $"{pathway.Id} {pathway.Version}: valid; tests: {pathway.Tests.Count}; examples passed: "
                            + $"{pathway.Examples.Count}"
                    );
                foreach (var example in pathway.Examples)
                {
                    if (example.Notice(pathway) is { } notice)
                    {
                        parsed.Out().WriteLine($"  The example on line {example.Line}: {notice}.");
                    }
                }
            }
        });
        return command;
    }

    private static Command Activate()
    {
        var folder = new Argument<string>("PATH") { Description = "One file, or a folder" };
        var command = new Command("activate", "Make these versions the active ones; a running service recomputes")
        {
            folder,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var pathways = PathwayFolder.Load(parsed.GetRequiredValue(folder));
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var changed = await new PathwayCatalog(database).ActivateAsync(pathways, cancel);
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
