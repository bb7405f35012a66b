using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>A rule, modifier or variant that was passed over only because a fact is unknown.</summary>
/// <param name="Point">Alternatives at one point exclude each other.</param>
internal sealed record OpenChoice(object Point, When When, IReadOnlyList<string> Missing);

/// <summary>
/// Decides which rules match in one run of the arithmetic, and notes those that could not be decided.
/// </summary>
/// <param name="assumed">Undecidable conditions to take as true, to see what knowing more could do.</param>
/// <param name="oldest">Take an unknown age as the highest that an assumed condition allows, not the lowest.</param>
internal sealed class Choices(EpisodeContext context, IReadOnlyCollection<When>? assumed = null, bool oldest = false)
{
    public EpisodeContext Context => context;

    public List<OpenChoice> Open { get; } = [];

    public Facts.NumberRange? AssumedAge(When? when) =>
        oldest && when?.Age is { } ages ? Facts.NumberRange.Exactly(ages.High ?? 120) : when?.Age;

    /// <summary>The same assumptions for another run, which notes its own open choices.</summary>
    public Choices Again(EpisodeContext? other = null) => new(other ?? context, assumed, oldest);

    public bool Matches(object point, When? when)
    {
        var match = context.Evaluate(when);
        if (match.Holds is null && when is not null)
        {
            Open.Add(new(point, when, match.Missing));
            return assumed?.Contains(when) == true;
        }

        return match.Holds == true;
    }
}
