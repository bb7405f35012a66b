using DxDecision.Core.Drift;

namespace DxDecision.Core.Lots;

/// <summary>
/// The difference between two groups among like patients: the group's coefficient in a regression on the factors.
/// It is a weighted sum of the values (Frisch and Waugh, 1933), so the weights are found once.
/// </summary>
internal sealed class Contrast
{
    /// <summary>Below this share of the information, the factors alone tell the groups apart.</summary>
    private const double MinInformation = 0.01;
    private const double MinOverlap = 0.2;
    private const int MinSpareResults = 20;

    private readonly FactorEffects effects;
    private readonly double[] unexplainedGroup;
    private readonly double[] weights;

    /// <summary>Both groups must have enough numbers.</summary>
    public Contrast(ResultGroup subject, ResultGroup against, IReadOnlyList<PatientFactor> factors)
    {
        Subject = subject;
        Against = against;
        Results = [.. subject.Numbers, .. against.Numbers];
        Ignored = [.. factors.Where(factor => factor.IsKnownOnOneSide(subject, against))];
        var used = factors.Except(Ignored).ToList();
        Unlike = used.FindAll(factor => factor.Overlap(subject, against) < MinOverlap);

        effects = new(Results, used);
        unexplainedGroup = effects.Residuals([.. Results.Select((_, i) => IsSubject(i) ? 1.0 : 0)]);
        var information = unexplainedGroup.Sum(residual => residual * residual);
        var withoutFactors = (double)subject.Numbers.Count * against.Numbers.Count / Results.Count;
        IsConfounded = information < MinInformation * withoutFactors || SpareResults < MinSpareResults;
        weights = Array.ConvertAll(unexplainedGroup, residual => residual / information);
    }

    public ResultGroup Subject { get; }

    public ResultGroup Against { get; }

    /// <summary>The subject's numbers, then the other group's.</summary>
    public IReadOnlyList<Measured> Results { get; }

    /// <summary>The factors that only one group states.</summary>
    public IReadOnlyList<PatientFactor> Ignored { get; }

    /// <summary>The factors in which the groups hardly overlap.</summary>
    public IReadOnlyList<PatientFactor> Unlike { get; }

    /// <summary>No difference can be put down to the group, and none may be asked for.</summary>
    public bool IsConfounded { get; }

    private int SpareResults => Results.Count - effects.Count - 1;

    public bool IsSubject(int index) => index < Subject.Numbers.Count;

    /// <param name="values">One for each of <see cref="Results"/>.</param>
    public double Difference(double[] values)
    {
        var sum = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            sum += values[i] * weights[i];
        }

        return sum;
    }

    /// <summary>The error of <see cref="Difference"/>.</summary>
    public Uncertainty UncertaintyOf(double[] values)
    {
        var difference = Difference(values);
        var lostToFitting = Math.Sqrt((double)Results.Count / SpareResults);
        var terms = effects
            .Residuals(values)
            .Select(
                (residual, i) =>
                    new ErrorTerm(
                        Results[i].Patient,
                        new(IsSubject(i) ? Subject : Against, Results[i].Day()),
                        weights[i],
                        lostToFitting * (residual - (difference * unexplainedGroup[i]))
                    )
            );
        return Uncertainty.Of([.. terms], Math.Min(Subject.Patients, Against.Patients));
    }
}
