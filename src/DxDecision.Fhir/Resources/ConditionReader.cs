using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

internal static class ConditionReader
{
    private const decimal OldestAge = 150;

    public static ConditionFact Read(Node condition, string id, ReadSettings settings)
    {
        var coded = new ConditionFact
        {
            Id = id,
            Codes = Elements.CodesOrText(condition["code"]),
            Verification = Verification.Unconfirmed,
        };
        var (described, problem) = UnreadableException.Catch(() => Describe(coded, condition));
        var (time, timeProblem) = UnreadableException.Catch(() => DateOf(condition, settings.Zone));
        return (described ?? coded) with
        {
            Time = time,
            Onset = Stated(() => condition.Choice("onset"u8), settings.Zone),
            Abatement = Stated(() => condition.Choice("abatement"u8), settings.Zone),
            Problem = problem ?? described?.Problem ?? timeProblem,
        };
    }

    private static ConditionFact Describe(ConditionFact coded, Node condition)
    {
        var verification = Elements.Concept(condition["verificationStatus"]);
        return coded with
        {
            Verification = VerificationOf(verification),
            HasNoStatus = verification is null,
            ClinicalStatus = UnreadableException
                .Catch(() => ClinicalStatusOf(Elements.Concept(condition["clinicalStatus"])))
                .Value,
            Severity = Severity(Elements.Concept(condition["severity"])),
            Problem = Elements.Modifier(condition),
        };
    }

    private static FactTime? DateOf(Node condition, TimeZoneInfo? zone)
    {
        var date = FhirTime.Read(condition["recordedDate"], zone)
            ?? FhirTime.Read(condition["onsetDateTime"], zone)
            ?? FhirTime.Read(condition["onsetPeriod"], zone);
        if (date is null && (condition.Choice("onset"u8).Exists || condition.Choice("abatement"u8).Exists))
        {
            throw new UnreadableException(
                new Problem(
                    Reasons.TimeUnreadable,
                    "It has an onset or an end but no date, so its receipt cannot stand for one."
                )
            );
        }

        return date;
    }

    private static IEnumerable<string> Words(Concept? status) =>
        (status?.Codes.Select(code => code.Value).Concat(status.Words) ?? []).Select(word =>
            word.ToLowerInvariant().Replace(' ', '-')
        );

    private static Verification VerificationOf(Concept? status)
    {
        static Verification? Meaning(string word) =>
            word switch
            {
                "confirmed" => Verification.Confirmed,
                "refuted" => Verification.Refuted,
                "entered-in-error" => Verification.Withdrawn,
                "unconfirmed" or "provisional" or "differential" => Verification.Unconfirmed,
                _ => null,
            };

        var stated = Words(status).Select(Meaning).OfType<Verification>().Distinct().ToList();
        return stated.Count > 1
            ? throw new UnreadableException(
                new Problem(Reasons.AnswerContradictory, "The verification status contradicts itself.")
            )
            : stated.FirstOrDefault();
    }

    // A status that contradicts itself does not show that the illness is over.
    private static ClinicalStatus? ClinicalStatusOf(Concept? status)
    {
        var words = Words(status).ToList();
        if (words.Exists(word => word is "recurrence" or "relapse"))
        {
            return ClinicalStatus.Recurred;
        }

        if (words.Contains("active"))
        {
            return ClinicalStatus.Active;
        }

        return words.Exists(word => word is "inactive" or "remission" or "resolved") ? ClinicalStatus.Ended : null;
    }

    private static StatedTime? Stated(Func<Node> choice, TimeZoneInfo? zone)
    {
        var (time, problem) = UnreadableException.Catch(() => Stated(choice(), zone));
        return problem is null ? time : new();
    }

    private static StatedTime? Stated(Node node, TimeZoneInfo? zone)
    {
        if (!node.Exists)
        {
            return null;
        }

        return node.Name switch
        {
            "onsetPeriod" or "abatementPeriod" => Between(
                FhirTime.Read(node["start"], zone),
                FhirTime.Read(node["end"], zone)
            ),
            "onsetAge" or "abatementAge" => AtAge(Years(node), Years(node)),
            "onsetRange" or "abatementRange" => AtAge(Years(node["low"]), Years(node["high"])),

            // STU3's flag, which converters still send.
            "abatementBoolean" => node.Text == "true" ? new() : null,

            // A string is read only if it is a date.
            _ => Between(FhirTime.Read(node, zone), null),
        };
    }

    private static StatedTime? Between(FactTime? start, FactTime? end) =>
        start is null && end is null ? null : new() { From = start ?? end, To = end ?? start };

    private static StatedTime AtAge((decimal From, decimal To)? youngest, (decimal From, decimal To)? oldest) =>
        new() { Age = new NumberRange(youngest?.From ?? 0, true, oldest?.To ?? OldestAge, false) };

    // An age of 40 years lasts until the 41st birthday.
    private static (decimal From, decimal To)? Years(Node age)
    {
        if (age["value"].Text is not { } text)
        {
            return null;
        }

        decimal? perYear = (age["code"].Text ?? age["unit"].Text)?.ToLowerInvariant() switch
        {
            "a" or "y" or "yr" or "yrs" or "year" or "years" => 1,
            "mo" or "month" or "months" => 12,
            "wk" or "week" or "weeks" => 52.18m,
            "d" or "day" or "days" => 365.25m,
            _ => null,
        };
        var years = NumberText.Number(text).Value / perYear;
        if (years is not (>= 0 and <= OldestAge) || age["comparator"].Exists)
        {
            throw new UnreadableException("The age cannot be read.");
        }

        return (Math.Round(years.Value, 4), Math.Round(years.Value + (1 / perYear.GetValueOrDefault()), 4));
    }

    private static string? Severity(Concept? severity)
    {
        if (severity is null)
        {
            return null;
        }

        var coded = severity.Codes.Select(code =>
            code.Value switch
            {
                "255604002" => "mild",
                "6736007" => "moderate",
                "24484000" => "severe",
                _ => null,
            }
        );
        return coded.FirstOrDefault(name => name is not null) ?? Elements.Label(severity.ToString().ToLowerInvariant());
    }
}
