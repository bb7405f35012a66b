using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Hl7;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;

namespace DxDecision.Service.Cli;

internal static class AssessCommand
{
    public static Command Create()
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "FHIR or HL7 v2 files, or folders of them",
            Arity = ArgumentArity.OneOrMore,
        };
        var json = SharedOptions.Json();
        var command = new Command("assess", "Assess FHIR or HL7 v2 files with no server")
        {
            files,
            SharedOptions.Pathways(),
            json,
            SharedOptions.Source(),
            SharedOptions.Config(),
        };
        command.SetAction(parsed =>
        {
            var settings = parsed.Settings();
            var now = TimeProvider.System.GetUtcNow();
            var pathways = new PathwaySet(PathwayFolder.Load(settings.Pathways));
            var reading = settings.Reading(parsed.SourceName());
            Dictionary<string, ResourceHistory> histories = [];
            var triage = new Triage(pathways, new(histories, []), now);
            var failures = 0;
            foreach (var file in InputFiles.Expand(parsed.GetRequiredValue(files), InputFiles.Messages))
            {
                var batches = Formats.Open(file, settings, reading.Source).Batches();
                var outcomes = batches.SelectMany(batch => triage.Admit(new(reading.Source, batch)));
                failures += ReportLeftOut(file, outcomes, isHl7: Hl7File.Recognises(file), parsed.Error());
            }

            var assessments = Population
                .Of(histories.Values)
                .SelectMany(patient => Assessor.Assess(pathways, patient, now))
                .Select(episode => episode.Explained())
                .OrderBy(assessment => assessment.Patient, StringComparer.Ordinal)
                .ThenByDescending(assessment => assessment.EpisodeStart)
                .ThenByDescending(assessment => assessment.Id, StringComparer.Ordinal)
                .ToList();
            if (parsed.GetValue(json))
            {
                parsed.WriteJson(assessments);
            }
            else
            {
                parsed
                    .Out()
                    .WriteLine(
                        assessments.Count == 0
                            ? "No result in these files opens an episode of any pathway."
                            : string.Join("\n\n", assessments.Select(Describe))
                    );
            }

            return failures == 0 ? 0 : 1;
        });
        return command;
    }

    // Names each entry that failed, and gives their number. Of v2 it also counts the unused, as an acknowledgement
    // would.
    private static int ReportLeftOut(string file, IEnumerable<EntryOutcome> outcomes, bool isHl7, TextWriter error)
    {
        HashSet<object> failures = new(ReferenceEqualityComparer.Instance);
        Dictionary<string, int> unused = [];
        foreach (var outcome in outcomes)
        {
            if (outcome.Failed && failures.Add((object?)outcome.Entry.Unit ?? outcome))
            {
                error.WriteLine(
                    $"{file}: entry {outcome.Entry.Slot + 1}: {outcome.Problem?.Reason}: {outcome.Problem?.Detail}"
                );
            }
            else if (isHl7 && outcome.Outcome == IntakeOutcome.Unused && WhyUnused(outcome) is { } why)
            {
                unused[why] = unused.GetValueOrDefault(why) + 1;
            }
        }

        foreach (var (why, count) in unused)
        {
            error.WriteLine($"{file}: {count} unused: {why}");
        }

        return failures.Count;
    }

    private static string? WhyUnused(EntryOutcome outcome) =>
        outcome switch
        {
            { Problem: { } problem } => $"{problem.Reason}: {problem.Detail}",
            { Entry.Version.Facts: [ObservationFact result] } =>
                $"No pathway lists the code {Problem.Quote(result.Measurements[0].Codes[0])}.",
            _ => null,
        };

    private static IEnumerable<(string Label, string Text)> Diagnosis(Assessment assessment) =>
        assessment.DiagnosisNews is not null || assessment.ReferenceStandard == Truth.Diseased
            ? [("Diagnosis", Explainer.Headline(assessment))]
            : [];

    private static string WorthOf(NextTest next) =>
        next switch
        {
            { Required: true } => "required",
            { CanChangeDecision: true } => "could change the decision",
            _ => "cannot change the decision",
        };

    private static string Describe(Assessment assessment)
    {
        var interval = assessment.Interval is { } range
            ? $" (95% interval {Explainer.Chance(range.Lower, assessment.Thresholds)} to {Explainer.Chance(range.Upper, assessment.Thresholds)})"
            : "";
        IEnumerable<(string Label, string Text)> rows =
        [
            .. Diagnosis(assessment),
            ("Pre-test", $"{Explainer.Percent(assessment.Prior.Probability)} ({assessment.Prior.Title})"),
            .. assessment.Prior.Modifiers.Select(modifier =>
                ("Modifier", $"odds x {Explainer.Figure(modifier.OddsRatio)} ({modifier.Title})")
            ),
            .. assessment.Evidence.Select(e =>
                (
                    "Result",
                    $"{e.Title} {e.Display}: ratio {Explainer.Figure(e.LikelihoodRatio)} -> "
                        + $"{Explainer.Chance(e.ProbabilityAfter, assessment.Thresholds)}"
                )
            ),
            .. assessment.Overlap is { } overlap
                ? new[]
                {
                    ("Overlap", $"{Explainer.Figure(overlap.Overlap)}: odds x {Explainer.Figure(overlap.OddsRatio)}"),
                }
                : [],
            (
                "Decision",
                $"{assessment.Decision.Name()} at {Explainer.Chance(assessment.Probability, assessment.Thresholds)}{interval}; "
                    + $"thresholds {Explainer.Percent(assessment.Thresholds.Test)} and "
                    + $"{Explainer.Percent(assessment.Thresholds.Treat)}"
            ),
            .. assessment.DecidingRule is { } rule
                ? [("Rule", $"{rule.Decision.Name()}: {rule.Title}")]
                : Array.Empty<(string, string)>(),
            .. new[] { Explainer.Conclusion(assessment) }.OfType<string>().Select(text => ("", text)),
            .. (assessment.Series ?? []).SelectMany(SeriesWords.Of).Select(text => ("Series", text)),
            .. assessment.NextTests.Select(next =>
                (
                    "Next test",
                    $"{next.Title}: {WorthOf(next)}{(next.DueAt is { } due ? $", due at {Explainer.Time(assessment, due)}" : "")}"
                )
            ),
            .. assessment.NotCounted.Select(left =>
                ("Not counted", $"{left.Observation}: {left.Reason}. {left.Detail}")
            ),
            .. assessment.Warnings.Select(warning => ("Warning", $"{warning.Code}. {warning.Detail}")),
            ("Verified", $"{assessment.Verification?.Detail}"),
        ];
        return string.Join(
            '\n',
            rows.Select(row => $"  {row.Label, -12} {row.Text}")
                .Prepend(
                    $"Patient {assessment.Patient}: "
                        + $"{assessment.PathwayTitle}, from {assessment.EpisodeStart:yyyy-MM-dd HH:mm} UTC"
                )
        );
    }
}
