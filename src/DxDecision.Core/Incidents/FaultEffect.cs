using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Incidents;

/// <summary>
/// The chance that a fault made one decision wrong, and the decision that the patient should most likely have had.
/// </summary>
public readonly record struct DecisionRisk(double Risk, Decision Instead);

/// <summary>
/// What an incident did to its results, as far as that is known, and the risk that follows for each patient.
/// </summary>
public sealed class FaultEffect
{
    // The middles of the five fifths of a normal distribution, the central one first.
    private static readonly double[] Fifths = [0, -0.524, 0.524, -1.282, 1.282];
    private const double StandardErrorsInInterval = 3.92;

    private readonly WatchedAssay assay;
    private readonly List<Correction> corrections;

    /// <param name="comparison">
    /// Of the doubted results against sound ones; null when there are none to compare with.
    /// </param>
    public FaultEffect(Incident incident, WatchedAssay assay, Comparison? comparison)
    {
        this.assay = assay;
        Bias = comparison is { Bias: { Lower: > 0 } or { Upper: < 0 } } ? comparison : null;
        corrections = Bias is null ? [] : Corrections(Bias);

        var leanings = incident.Recalled.Select(LeansNegative).ToList();
        HidesDisease = leanings.Exists(leansNegative => leansNegative != false);
        FeignsDisease = leanings.Exists(leansNegative => leansNegative != true);

        var signals = incident.Recalled.Select(alarm => alarm.Signal).ToList();
        var showsShift = signals.Exists(signal => signal is DriftSignal.Values or DriftSignal.Positivity);
        LeavesErrorUnexplained = Bias is not null && (!showsShift || signals.Contains(DriftSignal.Spread));
    }

    /// <summary>Null unless the comparison shows a bias, that is, unless its interval leaves out zero.</summary>
    public Comparison? Bias { get; }

    /// <summary>The alarms say that negative results may be false.</summary>
    public bool HidesDisease { get; }

    /// <summary>The alarms say that positive results may be false.</summary>
    public bool FeignsDisease { get; }

    /// <summary>
    /// A bias is known, but the alarms tell of another error, such as scatter. A decision that holds without the bias
    /// may then still be wrong.
    /// </summary>
    public bool LeavesErrorUnexplained { get; }

    /// <summary>Where the incident spans several lots, the effect on each that shows a bias by itself.</summary>
    public IReadOnlyDictionary<string, FaultEffect> ByLot { get; init; } = new Dictionary<string, FaultEffect>();

    /// <summary>The lot's own effect if it has one, since one bias for all would understate the worst lot's.</summary>
    public FaultEffect On(string? lot) => lot is null ? this : ByLot.GetValueOrDefault(lot, this);

    /// <summary>A value in the unit of a listing, without the bias; null when none is known.</summary>
    public double? Mend(AssayListing listing, double value) => CorrectionsFor(listing).FirstOrDefault()?.Mend(value);

    /// <summary>
    /// By assessment id: the chance that the fault changed the decision, times the chance that the patient is then
    /// ruled out though diseased, or treated though not. Where no bias is known, the doubted results are left out
    /// instead.
    /// </summary>
    public Dictionary<string, DecisionRisk> RisksOf(
        PatientRecord patient,
        AssayListing listing,
        Func<ObservationFact, bool> isDoubted
    )
    {
        var pathway = (Pathway)listing.File;
        var test = pathway.Test(listing.Assay.Id)!;
        var mends = CorrectionsFor(listing)
            .Select(correction => (Func<decimal, decimal>?)correction.Mend)
            .DefaultIfEmpty();
        var worlds = mends.Select(mend => Assessor.DecisionsIf(pathway, patient, test, isDoubted, mend)).ToList();
        var actual = Assessor.DecisionsIf(pathway, patient, test, isDoubted, value => value);
        return actual.ToDictionary(
            episode => episode.Key,
            episode => new DecisionRisk(
                worlds.Average(world => Harm(episode.Value.Decision, world[episode.Key])),
                worlds[0][episode.Key].Decision
            )
        );
    }

    /// <summary>
    /// For a result that no decision rests on: the chance that it belongs on the other side of the cutoff. Null when
    /// that is not known.
    /// </summary>
    /// <param name="comparator">
    /// Of a bound. Its chance is known only if it lies wholly on one side, with the bias and without.
    /// </param>
    public double? ChanceOfOtherSide(double value, string? comparator)
    {
        if (corrections.Count == 0 || assay.PositiveSide is not { } side)
        {
            return null;
        }

        bool? IsPositive(double number) =>
            comparator is null
                ? Measured.IsOn(side, number)
                : side.Holds(NumberRange.Bounded(comparator, (decimal)number)!.Value);

        var reported = IsPositive(value);
        var mended = corrections.ConvertAll(correction => IsPositive(correction.Mend(value)));
        return reported is null || mended.Contains(null)
            ? null
            : mended.Average(isPositive => isPositive == reported ? 0.0 : 1.0);
    }

    // Five equally likely sizes of the bias, so that a patient who is near a threshold either way gets a risk in
    // between.
    private static List<Correction> Corrections(Comparison bias)
    {
        var best = bias.Correction!;
        var level = bias.Level.GetValueOrDefault();
        double Shift(double? inUnit) =>
            best.Scale == BiasScale.Log
                ? Math.Log(1 + (inUnit.GetValueOrDefault() / level))
                : inUnit.GetValueOrDefault();

        var error = (Shift(bias.Bias.Upper) - Shift(bias.Bias.Lower)) / StandardErrorsInInterval;
        return double.IsFinite(error)
            ? [.. Fifths.Select(z => best with { Shift = best.Shift + (z * error) })]
            : [best];
    }

    private IEnumerable<Correction> CorrectionsFor(AssayListing listing) =>
        listing.Assay.Reader.IsQuantitative
            ? corrections.Select(correction => correction.InUnitOf(listing, assay)).OfType<Correction>()
            : [];

    // Null for a signal that can push a result either way.
    private bool? LeansNegative(Alarm alarm)
    {
        var falls = alarm.Trend == Trend.Falling;
        return alarm.Signal switch
        {
            DriftSignal.Sensitivity or DriftSignal.Positivity => falls,
            DriftSignal.Specificity => !falls,
            DriftSignal.Values when assay.PositiveSide is { High: null } => falls,
            DriftSignal.Values when assay.PositiveSide is { Low: null } => !falls,
            _ => null,
        };
    }

    // A patient who was sent for more tests was neither ruled out nor treated on this result.
    private double Harm(Decision actual, (Decision Decision, double Probability) instead)
    {
        var hasBias = corrections.Count > 0;
        return actual switch
        {
            _ when actual == instead.Decision => 0,
            Decision.RuleOut when hasBias || HidesDisease => instead.Probability,
            Decision.Treat when hasBias || FeignsDisease => 1 - instead.Probability,
            _ => 0,
        };
    }
}
