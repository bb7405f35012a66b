using DxDecision.Core.Facts;

namespace DxDecision.Core.Assessments;

/// <summary>The visit that an episode's results belong to. An admission may give it more than one number.</summary>
internal sealed class EpisodeVisit
{
    private readonly Visits visits;
    private readonly Fact first;
    private readonly Dictionary<(string?, string?, string?), Fact> lastByName = [];
    private Fact last;

    public EpisodeVisit(Visits visits, Episode episode)
    {
        this.visits = visits;
        first = episode.Results.FirstOrDefault()?.Fact
            ?? new ObservationFact
            {
                Id = "",
                Status = "",
                Measurements = [],
                Time = episode.Start,
            };
        last = first;
        episode.Results.ForEach(result => Add(result.Fact));
    }

    /// <param name="result">Later than those before it.</param>
    public void Add(ObservationFact result)
    {
        last = result;
        if ((result.Visit ?? result.EncounterKey ?? result.Account) is not null)
        {
            lastByName[(result.Visit, result.EncounterKey, result.Account)] = result;
        }
    }

    public bool BeganAfter(Fact fact) => fact.When.Start < first.When.Start && visits.AreApart(fact, first);

    public bool EndedBefore(Fact fact)
    {
        IEnumerable<Fact> marks = lastByName.Count > 0 ? lastByName.Values : [last];
        return fact.When.Start >= last.When.Start && marks.All(mark => visits.AreApart(mark, fact));
    }
}
