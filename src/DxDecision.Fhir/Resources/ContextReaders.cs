using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Output;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads the resources that surround a result: Condition, RiskAssessment, Patient and Device.</summary>
internal static class ContextReaders
{
    public static ConditionFact Condition(Node condition, string id, ReadSettings settings)
    {
        var coded = new ConditionFact
        {
            Id = id,
            Codes = Elements.Codes(condition["code"]),
            Verification = Verification.Unconfirmed,
        };
        var (verified, problem) = UnreadableException.Catch(() =>
            coded with
            {
                Verification = VerificationOf(Elements.Concept(condition["verificationStatus"])),
                Severity = Severity(Elements.Concept(condition["severity"])),
                Problem = Elements.Modifier(condition),
            }
        );
        var (time, timeProblem) = UnreadableException.Catch(() =>
            FhirTime.Read(condition["recordedDate"], settings.Zone)
            ?? FhirTime.Read(condition["onsetDateTime"], settings.Zone)
            ?? FhirTime.Read(condition["onsetPeriod"], settings.Zone)
            ?? (
                condition.Choice("onset"u8).Exists || condition.Choice("abatement"u8).Exists
                    ? throw new UnreadableException(
                        new Problem(
                            Reasons.TimeUnreadable,
                            "It has an onset or an end but no date, so its receipt cannot stand for one."
                        )
                    )
                    : null
            )
        );
        return (verified ?? coded) with { Time = time, Problem = problem ?? verified?.Problem ?? timeProblem };
    }

    public static EstimateFact Estimate(Node risk, string id, ReadSettings settings)
    {
        // One of our own assessments, sent back by an EHR, already holds the results: as a prior it would count them twice.
        var isOurs = Elements.Codes(risk["method"]).Exists(code => code.System == RiskAssessments.MethodSystem);
        var (time, problem) = UnreadableException.Catch(() =>
            FhirTime.Read(risk.Choice("occurrence"u8), settings.Zone)
        );
        return new EstimateFact
        {
            Id = id,
            Status = Elements.Status(risk),
            Time = time,
            Problem = problem ?? Elements.Modifier(risk),
            Predictions = isOurs
                ? []
                : risk["prediction"].Items().ConvertAll(prediction => Prediction(prediction, risk, settings.RiskScale)),
        };
    }

    /// <param name="knownBy">The identifier that stands for a Patient without an id.</param>
    public static PatientFact Patient(Node patient, string key, Code? knownBy, References references)
    {
        List<PatientLink> links =
        [
            .. from identifier in Elements.Identifiers(patient["identifier"])
            where identifier.ToString().Length <= FhirLimits.IdLength
            let alias = references.Patient(identifier.ToString())
            select identifier == knownBy
                ? new PatientLink(LinkKind.Merge, key, alias)
                : new(LinkKind.Identifier, alias, key),
            .. from link in patient["link"].Items()
            let type = link["type"].Text?.ToLowerInvariant()
            let other = references.Patient(link["other"])
            where other is not null && type is "replaced-by" or "replaces"
            select type == "replaces" ? new PatientLink(LinkKind.Merge, other, key) : new(LinkKind.Merge, key, other),
        ];
        return Person(patient, key) with { Links = [.. links.Distinct()] };
    }

    public static PatientFact Person(Node patient, string key)
    {
        var (born, problem) = UnreadableException.Catch(() => FhirTime.Read(patient["birthDate"], null));
        return new PatientFact
        {
            Id = key,
            Problem = problem is null
                ? null
                : problem with
                {
                    Detail = $"{problem.Detail} The age is taken as unknown.",
                },
            Born = born is { } date
                ? new(
                    new DateTimeOffset(date.Start.Date, TimeSpan.Zero),
                    date.Precision == TimePrecision.Instant ? TimePrecision.Day : date.Precision
                )
                : null,
            Sex = patient["gender"].Text?.ToLowerInvariant() switch
            {
                "female" => Sex.Female,
                "male" => Sex.Male,
                "other" => Sex.Other,
                _ => null,
            },
        };
    }

    public static DeviceFact Device(Node device, string id) =>
        new()
        {
            Id = id,
            Name = Elements.Label(Elements.FirstIdentifier(device["identifier"])?.Value) ?? Elements.Label(id)!,
            Lot = Elements.Label(device["lotNumber"].Text),
        };

    private static Verification VerificationOf(Concept? status)
    {
        var stated = (status?.Codes.Select(code => code.Value).Concat(status.Words) ?? [])
            .Select(word =>
                word.ToLowerInvariant().Replace(' ', '-') switch
                {
                    "confirmed" => Verification.Confirmed,
                    "refuted" => Verification.Refuted,
                    "entered-in-error" => Verification.Withdrawn,
                    "unconfirmed" or "provisional" or "differential" => Verification.Unconfirmed,
                    _ => (Verification?)null,
                }
            )
            .OfType<Verification>()
            .Distinct()
            .ToList();
        return stated.Count > 1
            ? throw new UnreadableException(
                new Problem(Reasons.AnswerContradictory, "The verification status contradicts itself.")
            )
            : stated.FirstOrDefault();
    }

    private static string? Severity(Concept? severity) =>
        severity is null
            ? null
            : severity
                .Codes.Select(code =>
                    code.Value switch
                    {
                        "255604002" => "mild",
                        "6736007" => "moderate",
                        "24484000" => "severe",
                        _ => null,
                    }
                )
                .FirstOrDefault(name => name is not null)
                ?? Elements.Label(severity.ToString().ToLowerInvariant());

    private static Prediction Prediction(Node prediction, Node risk, RiskScale? scale)
    {
        var outcome = Elements.Codes(prediction["outcome"].Exists ? prediction["outcome"] : risk["code"]);
        var (text, unreadable) = UnreadableException.Catch(() => prediction["probabilityDecimal"].Text);
        var (value, problem) = text is null
            ? (null, unreadable ?? new(Reasons.NoValue, "It has no `probabilityDecimal`."))
            : NumberText.Number(text);
        var probability = (double?)(scale == RiskScale.Fraction ? value : value / 100);
        problem ??=
            scale is null && value is > 0 and <= 1
                ? new(
                    Reasons.ValueAmbiguous,
                    $"{value} may be a percentage or a fraction. Set the source's `RiskScale`."
                )
            : probability is not (> 0 and < 1)
                ? new(
                    Reasons.ValueOutOfRange,
                    $"{value} is not a probability short of certainty on the source's scale."
                )
            : null;
        return new(outcome, problem is null ? probability : null, problem);
    }
}
