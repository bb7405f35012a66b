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
    private readonly WatchedAssay assay;
    private readonly IReadOnlyList<Correction> corrections;

    /// <param name="bias">Null when none is shown.</param>
    public FaultEffect(Incident incident, WatchedAssay assay, FaultSize? bias)
    {
        this.assay = assay;
        corrections = bias?.Corrections ?? [];
        var leanings = incident.Witnesses.Select(LeansNegative).DefaultIfEmpty().ToList();
        HidesDisease = leanings.Exists(leansNegative => leansNegative != false);
        FeignsDisease = leanings.Exists(leansNegative => leansNegative != true);
    }

    /// <summary>The alarms say that negative results may be false.</summary>
    public bool HidesDisease { get; }

    /// <summary>The alarms say that positive results may be false.</summary>
    public bool FeignsDisease { get; }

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

    /// <summary>The chance that a value belongs on the other side of a line. Null when that is not known.</summary>
    /// <param name="comparator">
    /// Of a bound. Its chance is known only if it lies wholly on one side, with the bias and without.
    /// </param>
    /// <param name="side">The values on one side of the line; null if there is none.</param>
    public double? ChanceOfCrossing(double value, string? comparator, NumberRange? side)
    {
        if (corrections.Count == 0 || side is not { } range)
        {
            return null;
        }

        bool? IsInside(double number) =>
            comparator is null
                ? Measured.IsOn(range, number)
                : range.Holds(NumberRange.Bounded(comparator, (decimal)number)!.Value);

        var reported = IsInside(value);
        var mended = corrections.Select(correction => IsInside(correction.Mend(value))).ToList();
        return reported is null || mended.Contains(null)
            ? null
            : mended.Average(isInside => isInside == reported ? 0.0 : 1.0);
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
