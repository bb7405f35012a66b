using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Charts of random results and diagnoses, the same on every run.</summary>
internal static class RandomCharts
{
    public static readonly DateTimeOffset Zero = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly double[] Days =
    [
        -900,
        -200,
        -95,
        -40,
        -10,
        -2,
        -0.5,
        0,
        0,
        0,
        0.2,
        1.5,
        3,
        6,
        9,
        20,
        28,
        31,
        60,
        95,
        200,
    ];

    public static Fact[] Draw(Pathway pathway, Random random)
    {
        T Pick<T>(params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
        FactTime Time() => new(Zero.AddDays(Pick(Days)).AddMinutes(random.Next(90)));
        StatedTime At(DateTimeOffset time) => new() { From = new(time), To = new(time) };
        ObservationFact Result(int id, ResultReader reader, string value) =>
            new()
            {
                Id = $"o{id}",
                Status = "final",
                Time = Time(),
                Measurements =
                [
                    new()
                    {
                        Codes = [reader.Codes.Codes[0]],
                        Unit = reader.Units?.Unit,
                        Answer = Concept.Of(value),
                    },
                ],
            };

        List<Fact> chart = [];
        for (var i = random.Next(1, 6); i > 0; i--)
        {
            var reader = Pick(pathway.Tests).Reader;
            chart.Add(
                Result(
                    chart.Count,
                    reader,
                    reader.IsQuantitative
                        ? Pick("100", "100", "280", "700", "4000")
                        : Pick("negative", "negative", "negative", "positive", "equivocal")
                )
            );
        }

        for (var i = random.Next(3); i > 0 && pathway.Reference.Reader is { } reference; i--)
        {
            chart.Add(Result(chart.Count, reference, Pick("negative", "negative", "positive")));
        }

        for (var i = random.Next(3); i > 0; i--)
        {
            var time = Time();
            chart.Add(
                new ConditionFact
                {
                    Id = $"c{chart.Count}",
                    Codes = [pathway.Condition.Codes[0]],
                    Time = time,
                    Verification = Pick(
                        Verification.Confirmed,
                        Verification.Confirmed,
                        Verification.Confirmed,
                        Verification.Refuted,
                        Verification.Unconfirmed
                    ),
                    ClinicalStatus = Pick<ClinicalStatus?>(null, ClinicalStatus.Active, ClinicalStatus.Ended),
                    Onset = Pick(null, null, At(time.Start.AddDays(-2)), At(time.Start.AddDays(-800))),
                    Abatement = Pick(null, null, null, At(time.Start.AddDays(15))),
                }
            );
        }

        return [.. chart];
    }
}
