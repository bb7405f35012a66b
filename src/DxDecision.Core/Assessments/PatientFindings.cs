using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>Sets out what a decision read besides the results of its tests.</summary>
internal static class PatientFindings
{
    private const string OtherVisit = "it belongs to another visit";

    public static List<PatientFinding>? Of(Calculation calculation)
    {
        var context = calculation.Context;
        var observed = context.Observations.Select(read => Of(read.Fact, read.Part.Name, read.Part.Reader));
        var passedOver = context
            .PassedOver.Where(passed => !context.Read.Contains(passed.Fact))
            .Select(passed =>
                Of(passed.Fact, passed.Part.Name, passed.Part.Reader) with
                {
                    SetAside = passed.IsOtherVisit ? OtherVisit : "a later one stands instead",
                }
            );
        var earlier = context.Episode.EarlierPositives.Select(result =>
            Dated(result.Fact, result.Test.Title, result.Display!) with
            {
                SetAside = "it belongs to an earlier visit",
            }
        );

        IEnumerable<PatientFinding> dated =
        [
            .. observed,
            .. context
                .Read.OfType<ConditionFact>()
                .Select(condition => Dated(condition, "Diagnosis", condition.Codes[0].Value)),
            .. Estimate(context),
            .. passedOver,
            .. earlier,
        ];
        var inOrder = dated
            .DistinctBy(finding => finding.Fact)
            .OrderBy(finding => finding.Time)
            .ThenBy(finding => finding.Fact, StringComparer.Ordinal);
        List<PatientFinding> findings = [.. Demographics(context), .. inOrder];
        return findings.Count == 0 ? null : findings;
    }

    /// <summary>In the reader's unit if it can be read, else as it was sent. Null for a result with no value.</summary>
    public static string? Display(ObservationFact result, ResultReader reader)
    {
        var reading = reader.Read(result with { Status = "final", Problem = null, Notes = null });
        if (reading.Amount is { } amount)
        {
            return $"{amount} {reader.Units?.Unit}".TrimEnd();
        }

        var sent = reader.OwnValues(result).Select(value => value.Written()).OfType<string>().ToList();
        return reading.Answer?.Name() ?? (sent.Count == 0 ? null : Problem.Quote(string.Join(", ", sent)));
    }

    private static IEnumerable<PatientFinding> Demographics(EpisodeContext context)
    {
        if (context.Age is { } age && context.Pathway.ReadsAge)
        {
            yield return new("Age", $"{age}");
        }

        if (context.Timeline.Patient.Sex is { } sex && context.Pathway.ReadsSex)
        {
            yield return new("Sex", sex.Name());
        }
    }

    private static IEnumerable<PatientFinding> Estimate(EpisodeContext context)
    {
        if ((context.Estimate ?? context.OtherVisitsEstimate) is { } estimate)
        {
            var (stated, problem) = PretestOdds.Stated(estimate, context.Pathway);
            var finding = Dated(
                estimate,
                "Clinician's estimate",
                stated is { } own ? Explainer.Percent(own) : "unreadable"
            );
            yield return finding with
            {
                SetAside = context.Estimate is null ? OtherVisit : problem?.Reason,
            };
        }
    }

    private static PatientFinding Of(ObservationFact result, string title, ResultReader reader) =>
        Dated(result, title, Display(result, reader) ?? "without a value") with
        {
            SetAside = reader.Read(result).Problem?.Reason,
        };

    private static PatientFinding Dated(Fact fact, string title, string display) =>
        new(title, display) { Time = fact.Time?.Start.UtcDateTime, Fact = fact.Cite() };
}
