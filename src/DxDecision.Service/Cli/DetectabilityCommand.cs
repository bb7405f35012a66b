using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Drift;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Cli;

internal static class DetectabilityCommand
{
    private const int History = 200_000;

    public static Command Create()
    {
        var assay = new Argument<string?>("ASSAY")
        {
            Description = "Such as sodium or chemistry/sodium (default: every assay that gives numbers)",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var bias = new Option<string?>("--bias")
        {
            Description = "In the assay's unit or in percent, such as 3 or -20% (default: the allowable bias, or 10%)",
        };
        var json = SharedOptions.Json();
        var command = new Command("detectability", "Show how soon a bias would raise an alarm, on the stored history")
        {
            assay,
            bias,
            json,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var settings = parsed.Settings().Drift;
                var catalog = new PathwayCatalog(database);
                var service = new DetectabilityService(catalog, new Measurements(database, settings), settings);
                List<Trial> trials = [];
                foreach (var name in Named(parsed.GetValue(assay), (await catalog.CurrentAsync(cancel)).Set))
                {
                    trials.Add(
                        new(name.Pathway, name.Test, await TryAsync(service, name, parsed.GetValue(bias), cancel))
                    );
                }

                if (parsed.GetValue(json))
                {
                    parsed.WriteJson(trials);
                }
                else
                {
                    await parsed
                        .Out()
                        .WriteLineAsync(
                            string.Join(
                                "\n\n",
                                trials.Select(trial => $"{trial.Pathway}/{trial.Test}: {trial.Report.Summary}")
                            )
                        );
                }
            }
        );
        return command;
    }

    private static List<AssayName> Named(string? wanted, PathwaySet pathways)
    {
        bool IsWanted(AssayListing listing) =>
            new[] { listing.Name.Test, $"{listing.Name.Pathway}/{listing.Name.Test}", listing.Assay.Title }.Contains(
                wanted,
                StringComparer.OrdinalIgnoreCase
            );

        var found = pathways
            .Assays.Where(assay => wanted is null ? assay.Reader.IsQuantitative : assay.Listings.Any(IsWanted))
            .Select(assay => assay.Name)
            .ToList();
        var known = string.Join(
            ", ",
            pathways.Assays.Select(assay => $"{assay.Name.Pathway}/{assay.Name.Test}").DefaultIfEmpty("none")
        );
        return found.Count > 0 ? found : throw new UsageException($"The store watches no such assay. It has: {known}.");
    }

    private static async Task<DetectabilityReport> TryAsync(
        DetectabilityService service,
        AssayName name,
        string? bias,
        CancellationToken cancel
    )
    {
        try
        {
            return await service.ReportAsync(name, bias, cancel, History);
        }
        catch (ApiException refusal)
        {
            throw new UsageException(refusal.Message);
        }
    }

    private sealed record Trial(string Pathway, string Test, DetectabilityReport Report);
}
