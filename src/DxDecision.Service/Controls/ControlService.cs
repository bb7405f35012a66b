using System.Text.Json;
using DxDecision.Core.Controls;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Controls;

/// <summary>Which control material on which analyser.</summary>
internal abstract record OfControls
{
    public string? Level { get; init; }

    public string? ControlLot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    /// <summary>Who; a signed-in caller's own name stands instead.</summary>
    public string? By { get; init; }
}

internal sealed record TypedControl : OfControls
{
    /// <summary>A number in the assay's unit, or an answer.</summary>
    public JsonElement? Value { get; init; }

    /// <summary>UTC unless it has a zone. Without it, now.</summary>
    public string? Time { get; init; }
}

/// <summary>In the assay's unit. A lot, device or site that is left out stands for any.</summary>
internal sealed record StatedTarget : OfControls
{
    public double? Target { get; init; }

    public double? Sd { get; init; }
}

/// <summary>Who does something, and why.</summary>
internal record Explained
{
    /// <summary>A signed-in caller's own name stands instead.</summary>
    public string? By { get; init; }

    public string? Reason { get; init; }
}

/// <summary>What people do with controls at the bench, for the API and the console alike.</summary>
internal sealed class ControlService(ControlBook book, BatchWriter writer, PathwayCatalog catalog, Database database)
{
    private const string Source = "bench";
    private const string Type = "Observation";
    private const int LongestLabel = 120;

    public static string? Label(string? typed, string field) =>
        Query.Text(typed)?.Trim() switch
        {
            null or "" => null,
            { Length: <= LongestLabel } text when !text.Any(char.IsControl) => text,
            _ => throw ApiException.BadRequest($"`{field}` must be one line of at most {LongestLabel} characters."),
        };

    /// <summary>The result as it is judged.</summary>
    public async Task<ControlResult?> AddAsync(AssayName name, TypedControl typed, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var result = ResultOf(typed, assay, context.Signer(typed.By));
        if (assay.Read(result) is { Amount: null, Answer: null } reading)
        {
            throw ApiException.BadField("value", reading.Problem?.Detail ?? "Give the `value`.");
        }

        if (!(await catalog.CurrentAsync(cancel)).Set.AssaysOf(result).Any(own => own.Key == assay.Key))
        {
            throw ApiException.BadField("site", "This assay is not the one that is run at that site.");
        }

        var version = ResourceVersion.Of(Source, Type, result.Id, new() { Rank = StatusRank.Final }, null, [result]);
        await writer.CommitAsync(
            [new(Source, [new() { Type = Type, Version = version }]) { IsOwn = true, SenderIsTold = true }],
            cancel
        );
        return (await book.ReadAsync(assay, cancel)).Results.FirstOrDefault(judged => judged.Id == version.Key);
    }

    public async Task WithdrawAsync(AssayName name, string id, Explained why, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var (by, reason) = context.Sign(why.By, why.Reason);
        var withdrawal = await book.WithdrawalAsync(
            await catalog.RequireAssayAsync(name, cancel),
            Query.PathId(id),
            $"{by}: {reason}",
            cancel
        );
        await writer.CommitAsync([withdrawal ?? throw ApiException.NotFound("such control result")], cancel);
    }

    public async Task<ControlTarget> SetAsync(AssayName name, StatedTarget stated, HttpContext context)
    {
        var assay = await catalog.RequireAssayAsync(name, context.RequestAborted);
        var target = new ControlTarget(
            LevelOf(stated),
            Label(stated.ControlLot, "controlLot"),
            Label(stated.Device, "device"),
            Label(stated.Site, "site"),
            stated.Target is { } mean && double.IsFinite(mean)
                ? mean
                : throw ApiException.BadRequest("`target` must be a number."),
            stated.Sd is > 0 and < double.PositiveInfinity and var sd
                ? sd
                : throw ApiException.BadRequest("`sd` must be a number above 0."),
            context.Signer(stated.By),
            database.Now.UtcDateTime
        );
        await book.SetAsync(assay, target, context.RequestAborted);
        return target;
    }

    private static string LevelOf(OfControls stated) =>
        Label(stated.Level, "level") ?? throw ApiException.BadRequest("Name the `level`.");

    private ObservationFact ResultOf(TypedControl typed, WatchedAssay assay, string by)
    {
        var time = Query.Start(typed.Time, "time") ?? database.Now;
        if (time > database.Now.AddMinutes(5) || time.Year < 2000)
        {
            throw ApiException.BadRequest("The `time` lies in the future, or before 2000. It is read as UTC.");
        }

        var code = assay.Reader.Codes.Codes[0];
        var value = Label($"{typed.Value}", "value");
        return new()
        {
            Id = $"{Guid.NewGuid():N}",
            Status = "final",
            Time = new(time),
            Measurements =
            [
                new()
                {
                    Codes = [code with { Value = code.Value.TrimEnd('*') }],
                    Unit = assay.Unit,
                    Answer = value is null ? null : Concept.Of(value),
                },
            ],
            Device = Label(typed.Device, "device"),
            Site = Label(typed.Site, "site") ?? (assay.Sites is [var only] ? only : null),
            Control = new(LevelOf(typed)) { Lot = Label(typed.ControlLot, "controlLot"), By = by },
        };
    }
}
