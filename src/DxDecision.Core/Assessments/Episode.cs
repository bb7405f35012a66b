using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

internal sealed record EpisodeResult(TestDefinition Test, ObservationFact Fact, Reading Reading)
{
    /// <summary>The confirmation that it was taken after, which makes it monitoring and not evidence.</summary>
    public Fact? Monitors { get; init; }

    /// <summary>It monitors the disease, but shows it so clearly that it counts. It is never tallied.</summary>
    public bool ShowsKnownDisease { get; init; }

    /// <summary>Why the lab does not vouch for it. See <see cref="ResultChecks.Doubt"/>.</summary>
    public string? Doubt { get; init; }

    /// <summary>How long after it the episode's last piece of evidence came.</summary>
    public TimeSpan Age { get; init; }

    /// <summary>Count it although the results that its ratios depend on are missing, to see what it would do.</summary>
    public bool SkipsPrerequisite { get; init; }
}

/// <summary>The results that belong to one suspicion of the disease, in order of time.</summary>
internal sealed record Episode(FactTime Start, DateTimeOffset End, List<EpisodeResult> Results, EpisodeHistory History)
{
    /// <summary>The tests that a follow-up requires, and that have not been done.</summary>
    public IReadOnlyList<TestDefinition> AwaitedTests { get; init; } = [];

    /// <summary>
    /// The start of a recent episode in which a rule decided to treat, if nothing has overturned that since.
    /// </summary>
    public FactTime? TreatedByRuleEarlier { get; init; }

    /// <summary>The same for a recent episode that came to <c>treat</c> in any way.</summary>
    public FactTime? CameToTreatEarlier { get; init; }

    /// <summary>Positive results of earlier visits that would be its own if episodes did not end with visits.</summary>
    public IReadOnlyList<EpisodeResult> EarlierPositives { get; init; } = [];

    /// <summary>The last instant of its last result; of its start, when it has none.</summary>
    public DateTimeOffset LastResultTime =>
        Results.Select(result => result.Fact.When.Beside(Start).End).DefaultIfEmpty(Start.End).Max();

    /// <summary>A result that it does not have, later than all that it has.</summary>
    public EpisodeResult Imagine(TestDefinition test, Level level)
    {
        var fact = new ObservationFact
        {
            Id = "",
            Status = "final",
            Measurements = [],
            Time = new(LastResultTime.AddTicks(1)),
        };
        return new(
            test,
            fact,
            level.Range is { } range ? Reading.Of(range) : Reading.Of(level.Answer.GetValueOrDefault())
        );
    }

    /// <summary>An episode with no result yet, of the pathway's usual length.</summary>
    public static Episode Open(Timeline timeline, FactTime start) =>
        new(start, start.End + timeline.Pathway.Episode, [], timeline.History.SeenFrom(start));

    /// <summary>
    /// It begins with the day, so that new episodes lie together in an index instead of each dirtying a page of its
    /// own.
    /// </summary>
    public string IdFor(PatientRecord patient, Pathway pathway) =>
        $"{Start.Start.UtcTicks / TimeSpan.TicksPerDay:x6}{StableId.Of(patient.Id, pathway.Id, $"{Start.Start.UtcTicks}").AsSpan(6)}";
}
