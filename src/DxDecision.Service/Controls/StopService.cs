using DxDecision.Core.Controls;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Controls;

/// <summary>A device or site that is left out stands for all.</summary>
internal sealed record NewStop : Explained
{
    public string? Pathway { get; init; }

    public string? Test { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }
}

/// <summary>Picks the stops that apply to a result. One that names no device or site applies to any.</summary>
/// <param name="Code">The result's code, as <c>system|code</c>, in place of the assay's name.</param>
/// <param name="Open">False for those that were lifted.</param>
internal sealed record StopQuery(string? Pathway, string? Test, string? Code, string? Device, string? Site, bool? Open);

internal sealed class StopService(Stops stops, PathwayCatalog catalog)
{
    private const int MostStops = 10_000;

    /// <summary>A misspelt assay is an error: an empty list would read as "release".</summary>
    public async Task<List<Stop>> ListAsync(StopQuery query, CancellationToken cancel)
    {
        var (pathway, test, code) = (Query.Text(query.Pathway), Query.Text(query.Test), Query.Text(query.Code));
        bool IsAsked(WatchedAssay assay) =>
            assay.Names.Any(name => (pathway ?? name.Pathway) == name.Pathway && (test ?? name.Test) == name.Test)
            && (
                code is null
                || (
                    Code.Parse(code) is { } parsed
                        ? assay.Reader.Codes.Has(parsed)
                        : assay.Reader.Codes.Codes.Any(own => own.Value == code)
                )
            );

        var asked = (pathway ?? test ?? code) is null
            ? null
            : (await catalog.CurrentAsync(cancel)).Set.Assays.Where(IsAsked).ToList();
        if (asked is [])
        {
            throw ApiException.NotFound("such assay");
        }

        static bool Applies(string? stopped, string? asked) =>
            stopped is null
            || string.IsNullOrEmpty(asked)
            || stopped.Equals(asked.Trim(), StringComparison.OrdinalIgnoreCase);

        var all = await stops.ListAsync(query.Open ?? true, MostStops, cancel);
        return all.FindAll(stop =>
            Applies(stop.Site, query.Site)
            && Applies(stop.Device, query.Device)
            && asked?.Exists(assay => assay.IsListedAs(stop.Assay)) != false
        );
    }

    public async Task<Stop> StartAsync(NewStop stated, HttpContext context)
    {
        var signOff = context.Sign(stated.By, stated.Reason);
        if (stated is not { Pathway: { } pathway, Test: { } test })
        {
            throw ApiException.BadRequest("Name the assay by its `pathway` and `test`.");
        }

        var assay = await catalog.RequireAssayAsync(
            new(Query.Text(pathway)!, Query.Text(test)!),
            context.RequestAborted
        );
        var analyser = Scope.OfAnalyser(
            ControlService.Label(stated.Site, "site"),
            ControlService.Label(stated.Device, "device")
        );
        return await stops.StartAsync(assay, analyser, signOff, context.RequestAborted);
    }

    public async Task<Stop> LiftAsync(string id, Explained why, HttpContext context)
    {
        var lifting = stops.LiftAsync(Query.PathId(id), context.Sign(why.By, why.Reason), context.RequestAborted);
        return await Guards.GuardedAsync(lifting) ?? throw ApiException.NotFound("such stop");
    }
}
