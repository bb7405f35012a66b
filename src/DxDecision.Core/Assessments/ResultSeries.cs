using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>The results of a test that is meant to be repeated, and the changes between them.</summary>
/// <param name="Samples">Those that are usable numbers, in order of time.</param>
/// <param name="Changes">For each change that has a pair, the pair that stands.</param>
public sealed record ResultSeries(
    string Test,
    string Title,
    string? Unit,
    IReadOnlyList<SeriesSample> Samples,
    IReadOnlyList<SeriesChange> Changes
)
{
    /// <summary>Null when the episode has no sample of such a test.</summary>
    internal static List<ResultSeries>? Of(Calculation calculation)
    {
        var pathway = calculation.Context.Pathway;
        List<ResultSeries> all =
        [
            .. from test in calculation.Tests
            where test.Results.Count > 0 && pathway.IsSerial(test.Test) && test.Samples.Count > 0
            let changes = calculation.Tests.Where(other =>
                other.Test.Change?.Of == test.Test && other.Results.Count > 0
            )
            select new ResultSeries(
                test.Test.Id,
                test.Test.Title,
                test.Test.Unit,
                test.Samples.ConvertAll(sample => SampleOf(sample.Result, pathway)),
                [.. changes.Select(change => ChangeOf(change, pathway))]
            ),
        ];
        return all.Count == 0 ? null : all;
    }

    private static SeriesSample SampleOf(EpisodeResult result, Pathway pathway) =>
        new(result.Fact.Id, result.Fact.When.Start.UtcDateTime, result.Display!)
        {
            Value = result.Reading.Amount?.Stated,
            Comparator = result.Reading.Amount?.Comparator,
            Lot = pathway.LotOf(result.Test, result.Fact),
            Device = result.Fact.Device,
        };

    private static SeriesChange ChangeOf(TestEvidence test, Pathway pathway)
    {
        var standing = test.Results[^1];
        var pair = standing.Result.Pair!;
        var earlier = SampleOf(pair.Earlier.Result, pathway);
        var later = SampleOf(pair.Later.Result, pathway);
        return new(test.Test.Id, test.Test.Title, earlier, later, Math.Round(pair.Gap.Length.TotalMinutes))
        {
            Display = standing.Result.Display,
            Result = standing.Finding.Result,
            SetAside = test.Latest is null ? test.WhyNotCounted(standing)?.Reason : null,
        };
    }
}

/// <param name="Time">In UTC.</param>
public sealed record SeriesSample(string Observation, DateTime Time, string Display)
{
    /// <inheritdoc cref="Evidence.Value"/>
    public decimal? Value { get; init; }

    public string? Comparator { get; init; }

    public string? Lot { get; init; }

    public string? Device { get; init; }
}

public sealed record SeriesChange(
    string Test,
    string Title,
    SeriesSample Earlier,
    SeriesSample Later,
    double MinutesApart
)
{
    /// <summary>The change as people read it; null if none could be worked out.</summary>
    public string? Display { get; init; }

    public TestResult? Result { get; init; }

    /// <summary>Why it does not stand; null if it does.</summary>
    public string? SetAside { get; init; }

    /// <summary>Both samples name an analyser, and not the same. Part of the change may then be the analysers'.</summary>
    public bool DevicesDiffer => Differ(Earlier.Device, Later.Device);

    public bool LotsDiffer => Differ(Earlier.Lot, Later.Lot);

    private static bool Differ(string? one, string? other) => one is not null && other is not null && one != other;
}
