using System.Security.Claims;
using DxDecision.Core.Accuracy;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Editor;

internal enum Activation
{
    Done,

    /// <summary>The text is not the one that was reviewed.</summary>
    TextChanged,

    /// <summary>The active version is not the one that it was compared with.</summary>
    Overtaken,
}

/// <summary>Checks a draft, and activates it once it has been reviewed.</summary>
internal sealed class DraftService(PathwayCatalog catalog, Database database)
{
    public async Task<Check> CheckAsync(Draft draft, ClaimsPrincipal caller, CancellationToken cancel)
    {
        var read = PathwayFile.Check(draft.Text);
        if (read.Definition is not { } file)
        {
            return new(read.Errors);
        }

        var active = (await catalog.CurrentAsync(cancel)).Set;
        var replaced = active.Files.FirstOrDefault(other => other.Id == file.Id);
        if (replaced is not null && file.Id != draft.Id)
        {
            var taken =
                $"The id `{file.Id}` is that of an active file, which this one would replace. "
                + "Choose another id, or edit that file.";
            return new([new(FileOutline.LineOfId(file), taken)]);
        }

        BacktestReport? backtest = null;
        if (file is Pathway pathway && file.Version != replaced?.Version)
        {
            // A backtest holds accuracy figures, which the right to administer does not include.
            caller.Demand(Right.ReadQa);
            backtest = await Backtests.RunAsync(database, pathway, Backtests.UsualThresholds, cancel);
        }

        return new([], new(file, replaced, backtest, Consequences.Of(file, draft, active)));
    }

    public async Task<Activation> ActivateAsync(Definition? file, Approval approval, CancellationToken cancel)
    {
        if (file is null || file.Version != approval.Version)
        {
            return Activation.TextChanged;
        }

        return await catalog.ReplaceAsync(file, approval.Replaces, cancel) ? Activation.Done : Activation.Overtaken;
    }
}
