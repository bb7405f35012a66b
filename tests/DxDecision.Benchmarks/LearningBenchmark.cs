using System.Globalization;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Learning;

namespace DxDecision.Benchmarks;

/// <summary>Measures refits on real cohorts and on labs that need none, and the intervals of reviews.</summary>
internal static class LearningBenchmark
{
    private const int Halvings = 30;

    public static void Run()
    {
        Console.WriteLine(
            "Cohort: drafts; median log loss and slope, before and after; log loss with one result, before and after"
        );
        Cohort(
            "meningitis_abm.csv",
            row =>
                row["abm"] switch
                {
                    "1" => true,
                    "0" => false,
                    _ => null,
                },
            "csf_wbc",
            "csf_neut_pct",
            "csf_prot",
            "csf_gluc"
        );
        Cohort("debernardi_pancreatic.csv", row => row["diagnosis"] == "3", "LYVE1", "REG1B", "TFF1", "plasma_CA19_9");
        Cohort(
            "nhanes_2015_diabetes.csv",
            row => NumberOf(row["LBXGLT"]) is { } glucose ? glucose >= 200 : null,
            "LBXGH",
            "LBXGLU"
        );
        RightPathways(labs: 200, patients: 500);
        Reviews(labs: 400);
    }

    private static double? NumberOf(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    private static void Cohort(string file, Func<Dictionary<string, string>, bool?> truth, params string[] tests)
    {
        var patients = Repository
            .Cohort(file)
            .Select(
                (row, number) => new Worked($"p{number}", [.. tests.Select(test => NumberOf(row[test]))], truth(row))
            )
            .Where(patient => patient.IsDiseased is not null)
            .ToArray();
        var random = new Random(1);
        var runs = Enumerable
            .Range(0, Halvings)
            .Select(_ =>
            {
                random.Shuffle(patients);
                var fitted = patients[..(patients.Length / 2)];
                var judged = patients[(patients.Length / 2)..];
                var before = Parse(Banded(fitted));
                var draft = RefitOn(before, fitted).Draft;
                var after = draft is null ? before : Parse(draft.Text);
                var alone = judged.SelectMany(Alone).ToList();
                return (
                    HasDraft: draft is not null,
                    Before: Judge(before, judged),
                    After: Judge(after, judged),
                    AloneBefore: Judge(before, alone).Loss,
                    AloneAfter: Judge(after, alone).Loss
                );
            })
            .ToList();

        Console.WriteLine(
            $"{file} ({patients.Length}): {runs.Count(run => run.HasDraft)} of {Halvings}; "
                + $"{Median(runs.Select(run => run.Before.Loss)):F3} to {Median(runs.Select(run => run.After.Loss)):F3}; "
                + $"{Median(runs.Select(run => run.Before.Slope)):F2} to {Median(runs.Select(run => run.After.Slope)):F2}; "
                + $"{Median(runs.Select(run => run.AloneBefore)):F4} to {Median(runs.Select(run => run.AloneAfter)):F4}"
        );
    }

    // The patient once for each of their results, as if it were the only one.
    private static IEnumerable<Worked> Alone(Worked patient) =>
        from kept in patient.Values.Index()
        where kept.Item is not null
        select patient with
        {
            Values = [.. patient.Values.Select((value, test) => test == kept.Index ? value : null)],
        };

    private static (double Loss, double Slope) Judge(Pathway pathway, IReadOnlyList<Worked> patients)
    {
        var scored = patients
            .Select(patient => new Scored(Probability(pathway, patient), patient.IsDiseased == true))
            .ToList();
        var loss = -scored.Average(one => Math.Log(one.Diseased ? one.Score : 1 - one.Score));
        Scored[] groups = [.. scored.CountBy(one => one).Select(same => same.Key with { Count = same.Value })];
        return (loss, LogisticFit.Of(groups, Confidence.Default).Slope.Value ?? double.NaN);
    }

    private static void RightPathways(int labs, int patients)
    {
        (double, double)[] tests = [(0.88, 0.62), (0.7, 0.9), (0.8, 0.8)];
        var pathway = Parse(Binary(0.2, tests));
        var drafts = Enumerable
            .Range(0, labs)
            .Count(seed => RefitOn(pathway, Simulate(new(seed), patients, 0.2, 0, tests)).Draft is not null);
        Console.WriteLine($"A right pathway, {patients} patients: no draft in {labs - drafts} of {labs} labs");
    }

    private static void Reviews(int labs)
    {
        var reviewed = Enumerable
            .Range(0, labs)
            .Select(seed => ReviewedAccuracy.Of(ReviewedLab(new(seed), 6_000, 600), Confidence.Default))
            .ToList();
        void Report(string measure, double truth, List<Estimate> estimates) =>
            Console.WriteLine(
                $"Reviewed {measure}: holds the truth in {estimates.Count(one => one.Lower <= truth && truth <= one.Upper)} of {labs} labs; "
                    + $"median {Median(estimates.Select(one => one.Value.Value)):F3}, width {Median(estimates.Select(one => (one.Upper - one.Lower).Value)):F3}"
            );

        Report("sensitivity", 0.88, reviewed.ConvertAll(one => one.Sensitivity));
        Report("specificity", 0.62, reviewed.ConvertAll(one => one.Specificity));
    }
}
