using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads the resources that surround a result: RiskAssessment, Patient and Device.</summary>
internal static class ContextReaders
{
    public static EstimateFact Estimate(Node risk, string id, References references)
    {
        var settings = references.Settings;

        // One of our own assessments, sent back by an EHR, already holds the results: as a prior it would count them
        // twice.
        var isOurs = Elements.Codes(risk["method"]).Exists(code => code.System == OwnCodes.MethodSystem);
        var (time, problem) = UnreadableException.Catch(() =>
            FhirTime.Read(risk.Choice("occurrence"u8), settings.Zone)
        );
        return new EstimateFact
        {
            Id = id,
            Status = Elements.Status(risk),
            Time = time,
            Visit = UnreadableException.Catch(() => references.Visit(risk["encounter"])).Value,
            Problem = problem ?? Elements.Modifier(risk),
            Predictions = isOurs
                ? []
                : risk["prediction"].Items().ConvertAll(prediction => Prediction(prediction, risk, settings.RiskScale)),
        };
    }

    /// <param name="knownBy">The identifier that stands for a Patient without an id.</param>
    public static PatientFact Patient(Node patient, string key, Code? knownBy, References references)
    {
        var namesPerson = Elements.CurrentIdentifiers(patient["identifier"]).FindAll(references.Settings.NamesPerson);
        List<PatientLink> links =
        [
            .. from identifier in Elements.RecordNumbersFirst(patient["identifier"])
            where identifier.ToString().Length <= FhirLimits.IdLength
            let alias = references.Patient(identifier.ToString())
            select identifier == knownBy || namesPerson.Contains(identifier)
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
        var died = UnreadableException.Catch(() => FhirTime.Read(patient["deceasedDateTime"], null)).Value;
        var isDead =
            patient["deceasedDateTime"].Exists
            || UnreadableException.Catch(() => patient["deceasedBoolean"].Text).Value == "true";
        return new PatientFact
        {
            Id = key,
            IsDead = isDead,
            Died = died,
            IsTestData = Elements.IsTestData(patient),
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

    private static Prediction Prediction(Node prediction, Node risk, RiskScale? scale)
    {
        var outcome = Elements.CodesOrText(prediction["outcome"].Exists ? prediction["outcome"] : risk["code"]);
        var (text, unreadable) = UnreadableException.Catch(() => prediction["probabilityDecimal"].Text);
        var (value, problem) = text is null
            ? (null, unreadable ?? new(Reasons.NoValue, "It has no `probabilityDecimal`."))
            : NumberText.Number(text);
        var probability = (double?)(scale == RiskScale.Fraction ? value : value / 100);
        problem ??= (scale, value, probability) switch
        {
            (null, > 0 and <= 1, _) => new(
                Reasons.ValueAmbiguous,
                $"{value} may be a percentage or a fraction. Set the source's `RiskScale`."
            ),
            (_, _, > 0 and < 1) => null,
            _ => new(
                Reasons.ValueOutOfRange,
                $"{value} is not a probability short of certainty on the source's scale."
            ),
        };
        return new(outcome, problem is null ? probability : null, problem);
    }
}
