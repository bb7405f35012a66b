using DxDecision.Core.Accuracy;
using DxDecision.Core.Learning;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Editor;

/// <summary>What checking a draft gave: its mistakes, or what activating it would do.</summary>
/// <param name="Waiting">The backtest, if it has not given its result yet.</param>
public sealed record Check(IReadOnlyList<PathwayError> Mistakes, Review? Review = null, JobRow? Waiting = null);

/// <summary>What activating a sound file would do.</summary>
/// <param name="Replaces">The active file with the same id; null when there is none.</param>
/// <param name="Backtest">Null for a list of assays, which makes no decisions.</param>
/// <param name="Consequences">Effects on assays and assessments that a backtest does not show.</param>
public sealed record Review(
    Definition File,
    Definition? Replaces,
    BacktestReport? Backtest,
    IReadOnlyList<string> Consequences
)
{
    public bool IsActiveAlready => File.Version == Replaces?.Version;

    /// <summary>Those whose answers a refit has changed. A person must accept them.</summary>
    public IReadOnlyList<ChangedExample> ChangedExamples => ChangedExample.Between(Replaces, File);
}

/// <summary>The versions that a person saw compared. Only that change is activated.</summary>
/// <param name="Replaces">Null for a new file.</param>
internal sealed record Approval(string? Version, string? Replaces, bool AcceptsExamples, Signature Signature);
