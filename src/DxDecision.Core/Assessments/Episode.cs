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

    /// <summary>
    /// To see what it would do, it stands as its test's latest, even if the results that its ratios depend on are missing.
    /// </summary>
    public bool IsTried { get; init; }

    /// <summary>The samples of a change. Its <see cref="Fact"/> is the later one's.</summary>
    public SamplePair? Pair { get; init; }

    /// <summary>Why this change does not stand, though it can be read.</summary>
    public Problem? SetAside { get; init; }

    /// <summary>The results that it was worked out from, or else its own.</summary>
    public IReadOnlyList<ObservationFact> Samples => Pair is null ? [Fact] : [Pair.Earlier.Fact, Fact];

    /// <summary>Its value or answer as people read it; null if it has neither.</summary>
    public string? Display =>
        Reading.Amount is { } amount
            ? Test.Change?.Display(amount) ?? $"{amount} {Test.Unit}".TrimEnd()
            : Reading.Answer?.Name();

    /// <summary>A change has an analyser, and a lot, only if its samples share one.</summary>
    public string? Device => Shared(sample => sample.Device);

    public string? LotIn(Pathway pathway) => Shared(sample => pathway.LotOf(Test.Change?.Of ?? Test, sample));

    private string? Shared(Func<ObservationFact, string?> part) =>
        Pair is null || part(Pair.Earlier.Fact) == part(Fact) ? part(Fact) : null;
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

    /// <summary>Results from just before its start, with which its own may make a change.</summary>
    public IReadOnlyList<EpisodeResult> SamplesBefore { get; init; } = [];

    /// <summary>The last instant of its last result; of its start, when it has none.</summary>
    public DateTimeOffset LastResultTime =>
        Results.Select(result => result.Fact.When.Beside(Start).End).DefaultIfEmpty(Start.End).Max();

    /// <summary>A result that it does not have, later than all that it has.</summary>
    public EpisodeResult Imagine(TestDefinition test, Level level, DateTimeOffset? notBefore = null) =>
        Imagine(
            test,
            level.Range is { } range ? Reading.Of(range) : Reading.Of(level.Answer.GetValueOrDefault()),
            notBefore
        );

    /// <inheritdoc cref="Imagine(TestDefinition, Level, DateTimeOffset?)"/>
    public EpisodeResult Imagine(TestDefinition test, Reading reading, DateTimeOffset? notBefore)
    {
        var fact = new ObservationFact
        {
            Id = "",
            Status = "final",
            Measurements = [],
            Time = NextTime(notBefore),
        };
        return new(test, fact, reading);
    }

    /// <summary>The earliest time that a result to come can have.</summary>
    public FactTime NextTime(DateTimeOffset? notBefore) =>
        new(notBefore > LastResultTime ? notBefore.Value : LastResultTime.AddTicks(1));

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
