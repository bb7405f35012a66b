using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Learning;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;

namespace DxDecision.Testing;

/// <summary>A patient's values of the tests t0, t1 and so on; null for one that was not done, or for no outcome.</summary>
public sealed record Worked(string Id, IReadOnlyList<double?> Values, bool? IsDiseased);

/// <summary>Patients and pathways for refits and reviews. The figures are made up, or come from the rows given.</summary>
public static class Learning
{
    public static DateTimeOffset Start { get; } = new(2025, 3, 1, 12, 0, 0, TimeSpan.Zero);

    /// <summary>Tests that are positive at 1 and negative at 0.</summary>
    public static string Binary(double prior, params (double Sensitivity, double Specificity)[] tests) =>
        File(
            prior,
            tests.Select(test =>
                FormattableString.Invariant(
                    $"    cutoff: {{ from: 1 }}\n    sensitivity: {test.Sensitivity}\n    specificity: {test.Specificity}\n"
                )
            )
        );

    /// <summary>Each test cut at its quartiles, the diseased and the rest weighing alike, with the ratios that these very patients give.</summary>
    public static string Banded(IReadOnlyList<Worked> patients)
    {
        string Bands(int test)
        {
            var tested = patients
                .Where(patient => patient.Values[test] is not null)
                .OrderBy(patient => patient.Values[test])
                .ToList();
            var least = tested[0].Values[test];
            var sizes = tested.CountBy(patient => patient.IsDiseased == true).ToDictionary();
            var reached = 0.0;
            var shares = tested.ConvertAll(patient => reached += 0.5 / sizes[patient.IsDiseased == true]);
            double?[] cuts =
            [
                null,
                .. Enumerable
                    .Range(1, 3)
                    .Select(quarter => tested[shares.FindIndex(share => share >= quarter / 4.0)].Values[test])
                    .Distinct()
                    .Where(cut => cut > least),
                null,
            ];
            var lines = cuts.Zip(cuts.Skip(1), (from, below) =>
            {
                double Share(bool isDiseased)
                {
                    var group = tested.FindAll(patient => patient.IsDiseased == isDiseased);
                    return (
                            group.Count(patient => !(patient.Values[test] < from) && !(patient.Values[test] >= below))
                            + 0.5
                        ) / (group.Count + 2);
                }

                var ends =
                    (from is null ? "" : FormattableString.Invariant($"from: {(decimal)from}, "))
                    + (below is null ? "" : FormattableString.Invariant($"below: {(decimal)below}, "));
                return FormattableString.Invariant($"      - {{ {ends}lr: {Share(true) / Share(false):0.#####} }}\n");
            });
            return $"    intervals:\n{string.Concat(lines)}";
        }

        var prior = Math.Round(patients.Average(patient => patient.IsDiseased == true ? 1.0 : 0), 4);
        return File(prior, Enumerable.Range(0, patients[0].Values.Count).Select(Bands));
    }

    /// <param name="repeats">The chance that a test only repeats the first one's luck.</param>
    public static List<Worked> Simulate(
        Random random,
        int count,
        double prevalence,
        double repeats,
        params (double Sensitivity, double Specificity)[] tests
    ) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(number =>
                {
                    var isDiseased = random.NextDouble() < prevalence;
                    var shared = random.NextDouble();
                    double? Value((double Sensitivity, double Specificity) test) =>
                        (random.NextDouble() < repeats ? shared : random.NextDouble())
                        < (isDiseased ? test.Sensitivity : 1 - test.Specificity)
                            ? 1
                            : 0;
                    return new Worked($"p{number}", [.. tests.Select(Value)], isDiseased);
                }),
        ];

    public static Pathway Parse(string text) =>
        PathwayFile.Check(text) is var file && file.Pathway is { } pathway
            ? pathway
            : throw new ArgumentException($"{file.Errors[0]}\n{text}");

    public static PatientRecord Record(Worked patient, params Fact[] more)
    {
        List<Fact> facts =
        [
            .. more,
            .. patient
                .Values.Index()
                .Where(value => value.Item is not null)
                .Select(value => new ObservationFact
                {
                    Id = $"t{value.Index}",
                    Status = "final",
                    Time = new(Start),
                    Measurements =
                    [
                        new()
                        {
                            Codes = [new("urn:t", $"t{value.Index}")],
                            Amount = NumberRange.Exactly((decimal)value.Item),
                        },
                    ],
                }),
        ];
        if (patient.IsDiseased is { } isDiseased)
        {
            var verification = isDiseased ? Verification.Confirmed : Verification.Refuted;
            facts.Add(
                new ConditionFact
                {
                    Id = "c",
                    Time = new(Start.AddDays(1)),
                    Codes = [new("urn:d", "d")],
                    Verification = verification,
                }
            );
        }

        return new(patient.Id, facts);
    }

    /// <summary>The same patient, as a feed would send them.</summary>
    public static IEnumerable<System.Text.Json.Nodes.JsonObject> Resources(Worked patient, string time = Make.Noon)
    {
        var results = patient
            .Values.Index()
            .Where(value => value.Item is not null)
            .Select(value =>
                Make.Number(
                    $"{patient.Id}-{value.Index}",
                    patient.Id,
                    $"urn:t|t{value.Index}",
                    (decimal)value.Item,
                    time: time
                )
            );
        return patient.IsDiseased is { } isDiseased
            ? results.Append(
                Make.Diagnosis(patient.Id, patient.Id, isDiseased ? "confirmed" : "refuted", time, "urn:d|d")
            )
            : results;
    }

    public static RefitReport RefitOn(Pathway pathway, IEnumerable<Worked> patients)
    {
        var sample = new RefitSample(pathway, ReviewSample.None, _ => false, Start.AddYears(1));
        foreach (var patient in patients)
        {
            sample.Add(Record(patient));
        }

        return Refit.Of(sample, new(2026, 3, 1), CancellationToken.None);
    }

    public static double Probability(Pathway pathway, Worked patient) =>
        Assessor.Assess(pathway, Record(patient), Start) is [var episode]
            ? episode.BlindProbability
            : pathway.Pretest.Rules[0].Probability.Value;

    /// <summary>
    /// One lab with a sensitivity of 0.88 and a specificity of 0.62, whose feed never refutes. It confirms nine in ten
    /// of the cases that the test finds, and three in ten of those that it misses.
    /// </summary>
    /// <param name="verdict">What a reviewer makes of a patient's truth.</param>
    public static ReviewedResults ReviewedLab(Random random, int workUps, int size, Func<Truth, Truth> verdict = null)
    {
        var episodes = Simulate(random, workUps, 0.15, 0, (0.88, 0.62))
            .Select(patient =>
                (
                    Result: patient.Values[0] == 1 ? TestResult.Positive : TestResult.Negative,
                    IsDiseased: patient.IsDiseased == true
                )
            )
            .Select(one =>
                (
                    one.Result,
                    one.IsDiseased,
                    IsConfirmed: one.IsDiseased && random.NextDouble() < (one.Result == TestResult.Positive ? 0.9 : 0.3)
                )
            )
            .ToList();
        var counts = Counts.Sum(
            episodes.Select(one => Counts.Of(one.Result, one.IsConfirmed ? Truth.Diseased : Truth.Unverified))
        );
        var (positives, negatives) = ReviewDesign.Allocate(
            size,
            (int)counts.UnverifiedPositive,
            (int)counts.UnverifiedNegative
        );

        List<(TestResult, WeightedCase)> drawn = [];
        foreach (var (result, count) in new[] { (TestResult.Positive, positives), (TestResult.Negative, negatives) })
        {
            foreach (var one in episodes.Where(one => one.Result == result && !one.IsConfirmed).Take(count))
            {
                var truth = one.IsDiseased ? Truth.Diseased : Truth.DiseaseFree;
                truth = verdict?.Invoke(truth) ?? truth;
                counts = counts.Minus(Counts.Of(result, Truth.Unverified)).Plus(Counts.Of(result, truth));
                drawn.Add((result, new(truth, 1)));
            }
        }

        return new(counts, drawn, default, default);
    }

    private static string File(double prior, IEnumerable<string> tests) =>
        FormattableString.Invariant(
            $$"""
            id: local
            condition: ["urn:d|d"]
            episode: 7d
            pretest:
              rules:
                - probability: {{prior}}
            thresholds: { test: 0.02, treat: 0.8 }
            tests:
            {{string.Concat(
                tests.Select((test, number) => $"  - id: t{number}\n    codes: [\"urn:t|t{number}\"]\n{test}")
            )}}
            """
        );
}
