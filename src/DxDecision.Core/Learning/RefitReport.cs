using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Learning;

/// <summary>One of a pathway's figures, beside what was seen here.</summary>
/// <param name="Episodes">How many it was seen in.</param>
/// <param name="Draft">Null when the draft leaves it as it is.</param>
public sealed record FigureCheck(string Title, double Published, Estimate Seen, int Episodes, double? Draft);

/// <summary>A deciding rule does not follow the probability, so it is judged by itself and never changed.</summary>
/// <param name="Wrong">The share of its episodes that were missed, for a rule-out, or disease-free, for a treat.</param>
public sealed record RuleCheck(string Title, Decision Decision, int Episodes, Estimate Wrong);

/// <param name="Predicted">The mean probability of a tenth of the episodes.</param>
public sealed record CalibrationStep(double Predicted, Estimate Observed);

/// <param name="Slope">1 is right, and less is too sure.</param>
public sealed record Predictiveness(double LogLoss, Estimate Slope, IReadOnlyList<CalibrationStep> Calibration);

/// <summary>An example that the draft answers otherwise. The draft expects its own answer.</summary>
public sealed record ChangedExample(string Title, string Was, string Now)
{
    /// <summary>Begins the comment on each expectation that a refit has changed.</summary>
    internal const string Mark = "changed by the refit of";

    /// <summary>The examples of one file that a refitted one no longer passes. None for a file that was changed by hand.</summary>
    public static IReadOnlyList<ChangedExample> Between(Definition? old, Definition draft)
    {
        static int Marks(Definition file) => file.Text.AsSpan().Count(Mark);
        static string Warned(PathwayExample example, Assessment own) =>
            example.Warning is { } code
                ? $", {(own.Warnings.Any(warning => warning.Code == code) ? "with" : "without")} the warning {code}"
                : "";
        static string Told(PathwayExample example, Pathway pathway) =>
            example.Patient.Assess(pathway).Assessment is { } own
                ? $"{own.Decision.Name()} at {Explainer.Percent(own.Probability)}{Warned(example, own)}"
                : "no assessment";

        return old is Pathway before && draft is Pathway after && Marks(after) > Marks(before)
            ?
            [
                .. from example in before.Examples
                where example.Failure(after) is not null
                select new ChangedExample(example.Title, Told(example, before), Told(example, after)),
            ]
            : [];
    }
}

/// <param name="Text">An ordinary pathway file.</param>
/// <param name="HeldOut">How it predicts for patients that it was not fitted to.</param>
public sealed record RefitDraft(string Text, Predictiveness HeldOut, IReadOnlyList<ChangedExample> Examples);

/// <summary>Are a pathway's probabilities right for these patients? It names no patient.</summary>
/// <param name="Summary">The answer in plain words; where there is no draft, why not.</param>
/// <param name="LeftOut">See <see cref="RefitSample.LeftOut"/>.</param>
public sealed record RefitReport(string Pathway, string Version, string Summary, int LeftOut)
{
    public int Episodes { get; init; }

    public int Patients { get; init; }

    public int Diseased { get; init; }

    /// <summary>Reviewed cases stand for the unverified.</summary>
    public bool IsWeighted { get; init; }

    /// <summary>Null when the outcomes allow no judgement.</summary>
    public Predictiveness? Published { get; init; }

    public IReadOnlyList<FigureCheck> Priors { get; init; } = [];

    /// <summary>Null when no episode has several results.</summary>
    public FigureCheck? Overlap { get; init; }

    public IReadOnlyList<FigureCheck> Ratios { get; init; } = [];

    public IReadOnlyList<RuleCheck> Rules { get; init; } = [];

    public RefitDraft? Draft { get; init; }
}
