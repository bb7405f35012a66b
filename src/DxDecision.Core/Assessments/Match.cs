namespace DxDecision.Core.Assessments;

/// <summary>Yes, no, or unknown for want of some facts.</summary>
internal sealed record Match(bool? Holds, IReadOnlyList<string> Missing)
{
    public static Match Yes { get; } = new(true, []);

    public static Match No { get; } = new(false, []);

    public static Match Of(bool? holds, string fact) =>
        holds switch
        {
            true => Yes,
            false => No,
            null => new(null, [fact]),
        };

    /// <summary>
    /// The first that has the deciding value decides; otherwise any unknown leaves the whole unknown.
    /// </summary>
    public static Match Combine(IEnumerable<Match> parts, bool deciding)
    {
        List<string> missing = [];
        foreach (var part in parts)
        {
            if (part.Holds == deciding)
            {
                return part;
            }

            missing.AddRange(part.Missing);
        }

        if (missing.Count > 0)
        {
            return new(null, [.. missing.Distinct()]);
        }

        return deciding ? No : Yes;
    }

    public Match Negated() =>
        Holds switch
        {
            true => No,
            false => Yes,
            null => this,
        };
}
