namespace DxDecision.Core.Lots;

/// <summary>What could be learned of the shift between two groups.</summary>
/// <param name="Reason">Why there is no shift.</param>
/// <param name="Doubts">Warnings that forbid a verdict.</param>
/// <param name="Notes">Warnings that do not.</param>
internal sealed record BiasStep(Shift? Shift, string? Reason, IReadOnlyList<string> Doubts, IReadOnlyList<string> Notes)
{
    /// <summary>Null when the groups cannot be compared.</summary>
    public Contrast? Contrast { get; private init; }

    public static BiasStep None(string reason) => new(null, reason, [], []);

    public static BiasStep Between(
        ResultGroup subject,
        ResultGroup against,
        IReadOnlyList<PatientFactor> factors,
        BiasScale scale
    )
    {
        if (Array.Find([subject, against], group => !group.HasEnough) is { } small)
        {
            return None(
                $"{small.Name} has {small.Numbers.Count} numeric results from {small.Patients} patients. "
                    + $"A comparison needs {ResultGroup.MinNumbers} from {ResultGroup.MinPatients}."
            );
        }

        var contrast = new Contrast(subject, against, factors);
        var both = $"{subject.Name} and {against.Name}";
        List<string> doubts = [.. contrast.Unlike.Select(factor => $"{both} hardly overlap in {factor.Name}.")];
        List<string> notes =
        [
            .. contrast.Ignored.Select(factor =>
                $"Only one of {both} states the {factor.Name}, so it is not allowed for."
            ),
        ];
        if (contrast.IsConfounded)
        {
            return new(null, $"{both} have too few like patients to tell a bias from their mix.", doubts, notes);
        }

        var shift = new ShiftFit(contrast, scale).Find();
        if (shift is null)
        {
            return new(null, $"Too few values of {both} differ, or lie within the reporting limits.", doubts, notes);
        }

        if (!shift.Uncertainty.KnowsDays)
        {
            doubts.Add(
                $"{both} have under {Uncertainty.MinDays} days of results together, "
                    + "so the interval leaves out variation between days."
            );
        }

        return new(shift, null, doubts, notes) { Contrast = contrast };
    }

    public BiasStep Plus(BiasStep next) =>
        new(
            next.Shift is null ? null : Shift?.Plus(next.Shift),
            Reason ?? next.Reason,
            [.. Doubts, .. next.Doubts],
            [.. Notes, .. next.Notes]
        );
}
