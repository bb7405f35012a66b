using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Lots;

/// <param name="Against">The lot that it was compared with, if not the one before it.</param>
/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
internal sealed record StatedVerdict(string? Lot, LotVerdict? Verdict, string? Against, string? By, string? Reason);

/// <param name="Evidence">What the comparison showed at the time.</param>
/// <param name="At">In UTC.</param>
public sealed record RecordedVerdict(
    string Lot,
    LotVerdict Verdict,
    string By,
    string Reason,
    string Evidence,
    DateTime At
)
{
    public static RecordedVerdict Of(LotVerdictRow row) =>
        new(row.Lot, row.Verdict, row.By, row.Reason, row.Evidence, row.At.UtcDateTime);
}

/// <param name="Incident">Its id.</param>
internal sealed record LotDoubt(string Incident, string Caution);

/// <summary>Records that a person accepts or rejects a lot, together with what the results showed then.</summary>
internal sealed class LotVerdictService(
    PathwayCatalog catalog,
    LotVerdicts verdicts,
    LotComparisons comparisons,
    LotResults results,
    IncidentBook incidents
)
{
    /// <summary>Oldest first, so the last for a lot is the one that stands.</summary>
    public async Task<List<RecordedVerdict>> ListAsync(AssayName name, CancellationToken cancel) =>
        (await verdicts.ListAsync(await catalog.RequireAssayAsync(name, cancel), cancel)).ConvertAll(
            RecordedVerdict.Of
        );

    /// <summary>What must be known beside a comparison: that an incident doubts one of its two lots.</summary>
    public async Task<List<LotDoubt>> DoubtsAsync(
        WatchedAssay assay,
        string lot,
        string? against,
        CancellationToken cancel
    )
    {
        var doubting = await incidents.DoubtingAsync(assay, cancel);
        var uses = await results.UsesAsync(assay, null, null, cancel);
        Incident? IncidentOf(string? name) =>
            uses.Find(use => use.Lot == name) is { } found ? doubting.Find(incident => Touches(incident, found)) : null;

        List<LotDoubt> doubts = [];
        if (IncidentOf(lot) is { } own)
        {
            doubts.Add(new(own.Id, $"An incident doubts results of lot {lot}."));
        }

        if (IncidentOf(against) is { } other)
        {
            doubts.Add(
                new(
                    other.Id,
                    $"An incident doubts results of lot {against}, "
                        + $"so a comparison with it cannot show whether lot {lot} reads true."
                )
            );
        }

        return doubts;
    }

    public async Task<RecordedVerdict> RecordAsync(AssayName name, StatedVerdict stated, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signed = context.Sign(stated.By, stated.Reason);
        if (stated is not { Lot: { Length: > 0 } lot, Verdict: { } verdict })
        {
            throw ApiException.BadRequest("Give the `lot`, and the `verdict`: accepted or rejected.");
        }

        var (comparison, whyNone) = await comparisons.TryCompareAsync(name, lot, stated.Against, cancel);
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var finding = comparison is null ? whyNone! : ComparisonWords.Whole(comparison);
        var doubts = await DoubtsAsync(assay, lot, comparison?.Against, cancel);
        var evidence = string.Join(' ', doubts.Select(doubt => doubt.Caution).Prepend(finding));
        return RecordedVerdict.Of(await verdicts.AddAsync(assay, lot, verdict, signed, evidence, cancel));
    }

    // A fault that runs through several lots names none of them.
    private static bool Touches(Incident incident, LotUse use) =>
        incident.Doubts.Any(doubt =>
            doubt.Lot is null
                ? !(use.Last.UtcDateTime < doubt.From || use.First.UtcDateTime > doubt.Until)
                : doubt.Lot == use.Lot
        );
}
