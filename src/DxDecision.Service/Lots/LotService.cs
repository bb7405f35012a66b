using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Lots;

/// <summary>An entry of an assay's lot calendar.</summary>
/// <param name="From">In UTC.</param>
/// <param name="Device">Null for all of the assay's analysers.</param>
internal sealed record LotEntry(string Id, string Lot, DateTime From, string? Device, string By)
{
    public static LotEntry Of(LotRow row) => new(row.Id, row.Lot, row.From.UtcDateTime, row.Device, row.By);
}

/// <summary>What people do with a lot calendar.</summary>
internal sealed class LotService(PathwayCatalog catalog, LotBook book, LotEntryReader reader)
{
    public async Task<List<LotEntry>> ListAsync(AssayName name, CancellationToken cancel)
    {
        var assay = await catalog.RequireAssayAsync(name, cancel);
        return (await book.ListAsync(assay, cancel)).ConvertAll(LotEntry.Of);
    }

    public async Task<LotEntry> AddAsync(AssayName name, StatedLot stated, HttpContext context)
    {
        var assay = await catalog.RequireAssayAsync(name, context.RequestAborted);
        var note = reader.Read(stated, context.User.Identity?.Name);
        var rows = await book.AddAsync(assay, [note], context.RequestAborted);
        return LotEntry.Of(rows[0]);
    }

    public async Task<LotEntry> MendAsync(AssayName name, string id, StatedLot stated, HttpContext context)
    {
        var assay = await catalog.RequireAssayAsync(name, context.RequestAborted);
        var note = reader.Read(stated, context.User.Identity?.Name);
        var row = await book.MendAsync(assay, Query.PathId(id), note, context.RequestAborted);
        return LotEntry.Of(row ?? throw NoSuchEntry());
    }

    public async Task RemoveAsync(AssayName name, string id, CancellationToken cancel)
    {
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var wasThere = await book.RemoveAsync(assay, Query.PathId(id), cancel);
        if (!wasThere)
        {
            throw NoSuchEntry();
        }
    }

    private static ApiException NoSuchEntry() => ApiException.NotFound("such entry in this assay's lot calendar");
}
