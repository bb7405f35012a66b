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
        Match? unknown = null;
        foreach (var part in parts)
        {
            if (part.Holds == deciding)
            {
                return part;
            }

            if (part.Holds is null)
            {
                unknown = unknown is null ? part : new(null, [.. unknown.Missing.Union(part.Missing)]);
            }
        }

        return unknown ?? (deciding ? No : Yes);
    }

    public Match Negated() =>
        Holds switch
        {
            true => No,
            false => Yes,
            null => this,
        };
}
