using System.CommandLine;
using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Readings;
using DxDecision.Service.Studies;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

internal sealed class EvaluateCommand
{
    private readonly Argument<string?> file = new("FILE")
    {
        Description = "A CSV, TSV or Excel table, a patient to a row",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly TruthOptions truth = new("What marks the diseased; an empty cell is unverified");
    private readonly Option<string[]> markers = new("--marker")
    {
        HelpName = "COLUMN",
        Description = "One or more result columns",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string[]> cutoffs = new("--cutoff")
    {
        HelpName = "X",
        Description = "Positive at or above this; repeat it to give each marker its own",
    };
    private readonly Option<bool> low = new("--low")
    {
        Description = "Low values speak for the disease, so positive is at or below the cutoff",
    };
    private readonly Option<string> counts = SharedOptions.Text(
        "--counts",
        "TP,FP,FN,TN",
        "A 2x2 table, in place of a file"
    );
    private readonly Option<string> by = SharedOptions.Text("--by", "COLUMN", "Split the 2x2 table by this column");
    private readonly Option<string> level = SharedOptions.Text("--level", "0.95", "The confidence level");
    private readonly Option<IntervalMethod> method = new("--method") { Description = "The interval of a proportion" };
    private readonly Option<string> prevalence = SharedOptions.Text(
        "--prevalence",
        "P",
        "For predictive values, costs and decision curves in another population"
    );
    private readonly Option<string> cost = SharedOptions.Text(
        "--cost",
        "RATIO",
        "Find the cutoff of least cost, one false negative costing this many false positives"
    );
    private readonly Option<string> sensitivity = SharedOptions.Text(
        "--sensitivity",
        "P",
        "Find the best cutoff with at least this sensitivity"
    );
    private readonly Option<string> specificity = SharedOptions.Text(
        "--specificity",
        "P",
        "Find the best cutoff with at least this specificity"
    );
    private readonly Option<string> partial = SharedOptions.Text(
        "--partial",
        "P",
        "The partial AUC from this specificity up"
    );
    private readonly Option<bool> probability = new("--probability")
    {
        Description = "The markers are probabilities: add calibration and a decision curve",
    };
    private readonly Option<bool> weighted = new("--weighted")
    {
        Description = "Weight verified rows to stand for the unverified, by the side of the cutoff",
    };
    private readonly Option<bool> imperfect = new("--imperfect")
    {
        Description = "The truth is an imperfect comparator: report agreement",
    };
    private readonly Option<string> positive = SharedOptions.Text(
        "--positive",
        "WORD",
        "The marker value that means positive, if it is not a usual word"
    );
    private readonly FormatOptions format = new();
    private readonly Option<bool> json = SharedOptions.Json();
    private readonly Option<string> html = SharedOptions.Text(
        "--html",
        "FILE",
        "Also write one self-contained page with plots"
    );

    public Command Create()
    {
        var command = new Command("evaluate", "Report on a validation study")
        {
            file,
            markers,
            cutoffs,
            low,
            counts,
            by,
            level,
            method,
            prevalence,
            cost,
            sensitivity,
            specificity,
            partial,
            probability,
            weighted,
            imperfect,
            positive,
            json,
            html,
        };
        truth.All.Concat(format.All).ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var study = Study(parsed);
                var report = parsed.GetValue(counts) is { } table
                    ? study.OfCounts(Counts(table))
                    : FromFile(parsed, study);
                if (parsed.GetValue(html) is { } page)
                {
                    await File.WriteAllTextAsync(
                        page,
                        await StudyPage.RenderAsync(report, Path.GetFileName(parsed.GetValue(file)) ?? "A 2x2 table"),
                        cancel
                    );
                }

                if (parsed.GetValue(json))
                {
                    parsed.WriteJson(report);
                }
                else
                {
                    await parsed.Out().WriteLineAsync(StudyText.Of(report));
                }
            }
        );
        return command;
    }

    private static decimal Number(string text, string option) =>
        NumberText.Number(text) is var (value, problem) && value is { } number
            ? number
            : throw new UsageException($"{option}: {problem?.Detail}");

    private static double? Share(ParseResult parsed, Option<string> option, bool oneAllowed = false)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        if ((double)Number(text, option.Name) is var value and > 0 && (value < 1 || (oneAllowed && value == 1)))
        {
            return value;
        }

        throw new UsageException($"{option.Name} must be between 0 and 1.");
    }

    private static Counts Counts(string text) =>
        text.Split(',')
            .Select(part =>
                long.TryParse(part.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out var count)
                && count < 1e15
                    ? count
                    : -1
            )
            .ToList()
            is [>= 0, >= 0, >= 0, >= 0] cells
            ? new(cells[0], cells[1], cells[2], cells[3])
            : throw new UsageException(
                "--counts must be four whole numbers: true positives, false positives, false negatives, true negatives."
            );

    private Study Study(ParseResult parsed)
    {
        var confidence =
            (Share(parsed, level) ?? 0.95) is var chosen && Confidence.IsLevel(chosen)
                ? new Confidence(chosen, parsed.GetValue(method))
                : throw new UsageException("--level must be from 0.5 to 0.9999.");
        var ratio = parsed.GetValue(cost) is { } text ? (double)Number(text, cost.Name) : (double?)null;
        return new Study(
            new()
            {
                Confidence = confidence,
                Prevalence = Share(parsed, prevalence),
                ImperfectComparator = parsed.GetValue(imperfect),
                Stratified = parsed.GetValue(by) is not null,
            },
            new()
            {
                Confidence = confidence,
                Prevalence = Share(parsed, prevalence),
                PartialFrom = Share(parsed, partial),
                CostRatio = ratio is null or > 0 ? ratio : throw new UsageException("--cost must be above 0."),
                RequiredSensitivity = Share(parsed, sensitivity, oneAllowed: true),
                RequiredSpecificity = Share(parsed, specificity, oneAllowed: true),
            }
        )
        {
            Date = DateOnly.FromDateTime(TimeProvider.System.GetLocalNow().DateTime),
            Direction = parsed.GetValue(low) ? Direction.Low : Direction.High,
            AreProbabilities = parsed.GetValue(probability),
            Weighted = parsed.GetValue(weighted),
        };
    }

    private StudyReport FromFile(ParseResult parsed, Study study)
    {
        if (
            parsed.GetValue(file) is not { } path
            || truth.Read(parsed) is not { } outcome
            || parsed.GetValue(markers) is not { Length: > 0 } names
        )
        {
            throw new UsageException("Give FILE --truth COLUMN=VALUE --marker COLUMN, or else --counts TP,FP,FN,TN.");
        }

        var edges = parsed.GetValue(cutoffs) ?? [];
        if (edges.Length > 1 && edges.Length != names.Length)
        {
            throw new UsageException("Give one --cutoff for all markers, or one for each.");
        }

        MarkerChoice Choice(string name, int place) =>
            new(
                name,
                edges.ElementAtOrDefault(edges.Length > 1 ? place : 0),
                study.Direction,
                parsed.GetValue(positive)
            );

        var table = new StudyTable(outcome, [.. names.Select(Choice)], parsed.GetValue(by));
        return table.Evaluate(TableFile.Open(path, format.Read(parsed)), study);
    }
}
