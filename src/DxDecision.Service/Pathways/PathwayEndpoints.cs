using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Pathways;

internal sealed record PathwayVersion(string Version, bool Active, DateTime ActivatedAt, string? By, string? Why);

/// <param name="PatientsOwed">How many are still to be assessed under the active versions.</param>
internal sealed record Recompute(int PatientsOwed);

internal static class PathwayEndpoints
{
    public static void MapPathways(this RouteGroupBuilder api)
    {
        api.MapGet("/pathway.schema.json", () =>
                TypedResults.Text(Embedded.Text("pathway.schema.json"), "application/schema+json")
            )
            .WithTags("Pathways")
            .WithSummary("The JSON Schema of a pathway file, for editors")
            .AllowAnonymous();
        api.MapGet("/recompute", async (Sweep sweep, CancellationToken cancel) =>
                new Recompute(await sweep.OwedAsync(cancel))
            )
            .Needs(Right.ReadQa, Right.Admin)
            .WithTags("Pathways")
            .WithSummary("How far the recompute after an activation or an import has come");

        var read = api.MapGroup("/pathways").Needs(Right.ReadQa, Right.ReadPatients, Right.Admin).WithTags("Pathways");
        read.MapGet("", async (PathwayCatalog catalog, CancellationToken cancel) =>
                (await catalog.CurrentAsync(cancel)).Set.Files.Select(PathwayView.Of)
            )
            .WithSummary("The active pathways");
        read.MapGet("/{pathway}", async (string pathway, PathwayCatalog catalog, CancellationToken cancel) =>
                PathwayView.Of(await catalog.RequireFileAsync(pathway, cancel))
            )
            .WithSummary("One pathway's rules and sources");
        read.MapGet("/{pathway}/versions", VersionsAsync)
            .WithSummary("Every version that has been active, with who last activated it and why");
        read.MapGet(
                "/{pathway}/versions/{version}",
                async (string pathway, string version, PathwayCatalog catalog, CancellationToken cancel) =>
                    TypedResults.Text(
                        await catalog.RequireVersionAsync(Query.PathId(pathway), version, cancel),
                        "text/plain; charset=utf-8"
                    )
            )
            .WithSummary("One version's file");
        read.MapPost("/{pathway}/what-if", WhatIfAsync).WithSummary("Assess a described patient; nothing is stored");

        var change = api.MapGroup("/pathways").Needs(Right.Admin).WithTags("Pathways");
        change
            .MapPut("/{pathway}", ActivateAsync)
            .Accepts<string>("application/yaml", "*/*")
            .WithSummary("Activate a version")
            .WithDescription("Stored patients are assessed again in the background, and old revisions are kept.");
        change
            .MapDelete("/{pathway}", async (string pathway, PathwayCatalog catalog, CancellationToken cancel) =>
                await catalog.RetireAsync(pathway, cancel)
                    ? TypedResults.NoContent()
                    : throw ApiException.NotFound("such active pathway")
            )
            .WithSummary("Retire a pathway, and withdraw its assessments");
    }

    /// <summary>The sound file in a request's body, which must have the id in its URL.</summary>
    public static async Task<Definition> FileOfAsync(HttpRequest request, string id, CancellationToken cancel)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, cancel);
        var file = PathwayFile.Check(TextDecoder.Decode(body.ToArray()));
        var mistakes = file
            .Errors.Select(error => $"Line {error.Line}: {error.Message}")
            .DefaultIfEmpty("The file's id differs from that in the URL.");
        return file.Definition?.Id == id
            ? file.Definition
            : throw new ApiException(StatusCodes.Status422UnprocessableEntity, string.Join(' ', mistakes));
    }

    private static async Task<IEnumerable<PathwayVersion>> VersionsAsync(
        string pathway,
        PathwayCatalog catalog,
        CancellationToken cancel
    )
    {
        var activations = await catalog.ActivationsAsync(Query.PathId(pathway), cancel);
        return from row in await catalog.VersionsAsync(Query.PathId(pathway), cancel)
            let last = activations.Find(activation => activation.Version == row.Version)
            select new PathwayVersion(
                row.Version,
                row.IsActive,
                row.ActivatedAt.UtcDateTime,
                last?.ActivatedBy,
                last?.Why
            );
    }

    private static async Task<Assessment> WhatIfAsync(
        string pathway,
        DescribedPatient patient,
        PathwayCatalog catalog,
        CancellationToken cancel
    )
    {
        var (assessment, error) = patient.Assess(await catalog.RequireAsync(pathway, cancel));
        return assessment?.Explained() ?? throw new ApiException(StatusCodes.Status422UnprocessableEntity, $"{error}.");
    }

    private static async Task<PathwayView> ActivateAsync(
        string pathway,
        string? by,
        string? why,
        HttpRequest request,
        PathwayCatalog catalog,
        CancellationToken cancel
    )
    {
        var file = await FileOfAsync(request, pathway, cancel);
        await catalog.ActivateAsync(
            [file],
            new(request.HttpContext.User.Signing(by), Signers.Note(why, nameof(why))),
            cancel
        );
        return PathwayView.Of(file);
    }
}
