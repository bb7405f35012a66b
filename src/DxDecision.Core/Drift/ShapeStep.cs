namespace DxDecision.Core.Drift;

/// <summary>The ways in which values lose their shape. The names are public and stored.</summary>
public enum ShapeFault
{
    /// <summary>Result after result has the same value.</summary>
    Stuck,
    Ceiling,
    Floor,

    /// <summary>Both high and low values have become rare.</summary>
    Flattened,
    FewLow,
    FewHigh,
}

/// <summary>One result's evidence for each <see cref="ShapeFault"/>. Each kind is charted as another size would be.</summary>
internal sealed class ShapeStep(double[] evidence, double limit) : Step
{
    private static readonly double[] Kinds = [.. Enum.GetValues<ShapeFault>().Select(kind => (double)kind)];

    public static int KindCount => Kinds.Length;

    internal override IReadOnlyList<double> Sizes => Kinds;

    internal override Totals Totals => new(1, 0, 1, 0, 0, 1);

    internal override double Limit(int size) => limit;

    internal override (double Evidence, double Exposure) Evidence(double size, Chart chart) => (evidence[(int)size], 0);

    // One analyser has one such fault at a time.
    internal override double LastingEvidence(double size, double offset) => offset > 0 ? -1 : evidence[(int)size];

    internal override (double Offset, double Error) OffsetOf(Totals totals) => (0, 0);

    // A floor that moves from batch to batch is one fault, so its end takes more evidence than its start.
    internal override (double Near, double Far) Recovery(Fault fault) =>
        (
            -evidence[fault.Size] / ((ShapeFault)fault.Size is ShapeFault.Ceiling or ShapeFault.Floor ? 5 : 1),
            double.PositiveInfinity
        );
}
