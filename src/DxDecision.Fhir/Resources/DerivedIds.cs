using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>
/// Makes an id for a resource that came without one. These ids are stored, so the recipes must not change.
/// </summary>
internal static class DerivedIds
{
    public static Code? IdentifierOf(Node resource, string type, ReadSettings settings) =>
        type == "Patient"
            ? Target.Of(resource, null, isSnapshot: false, settings).KnownBy(settings)
            : Elements.FirstIdentifier(resource["identifier"]);

    // Labs put one accession number on every analyte of a sample, so a result's identifier names it only with its code.
    public static string FromIdentifier(Code identifier, Node resource, string type)
    {
        var id = References.IdFrom(identifier);
        if (type != "Observation")
        {
            return id;
        }

        if (IdentifyingCodes(resource) is [_, ..] codes)
        {
            return StableId.Of(id, codes.Select(code => $"{code}").Min(StringComparer.Ordinal));
        }

        if (VersionOrder.RankOf(Elements.Status(resource)) == StatusRank.Withdrawn)
        {
            throw new UnreadableException(
                new Problem(
                    Reasons.InvalidRequest,
                    "A withdrawal needs the result's id, or its identifier and its code."
                )
            );
        }

        return id;
    }

    // Words identify only a resource that has no code anywhere. Any other is stored under an id made without them.
    private static List<Code> IdentifyingCodes(Node observation)
    {
        var hasCodedComponent = observation["component"].Items().Exists(part => Elements.Codes(part["code"]).Count > 0);
        return hasCodedComponent ? Elements.Codes(observation["code"]) : Elements.CodesOrText(observation["code"]);
    }

    // A report with contained results is known by those alone.
    private static List<Fact> Identifying(List<Fact> facts)
    {
        var withoutList = facts.FindAll(fact => fact is not ReportFact);
        var withoutReport = withoutList.FindAll(fact => fact is not ObservationFact { IsReport: true });
        return withoutReport.Count > 0 ? withoutReport : withoutList;
    }

    // Patient, code, time and specimen. Two undated results would be one by that rule, so their values tell them apart.
    public static string FromContent(string? patient, List<Fact> facts)
    {
        var own = Identifying(facts);
        var identifying = own.Exists(HasCode) ? own.ConvertAll(WithoutTextCodes) : own;
        return StableId.Of([patient, .. identifying.Select(NaturalId)]);
    }

    private static string NaturalId(Fact fact)
    {
        var codes = fact switch
        {
            ObservationFact observation => observation.Measurements[0].Codes,
            ConditionFact condition => condition.Codes,
            _ => ((EstimateFact)fact).Predictions.SelectMany(prediction => prediction.Outcome),
        };
        var moment = fact switch
        {
            { Time: { } time } => $"{time.Start.UtcTicks}",
            ObservationFact undated => undated.Values(),
            _ => null,
        };
        return StableId.Of([
            moment,
            (fact as ObservationFact)?.Specimen,
            .. codes.Select(code => code.ToString()).Order(StringComparer.Ordinal),
        ]);
    }

    private static bool HasCode(Fact fact)
    {
        var codes = fact switch
        {
            ObservationFact { IsReport: true, Measurements: [var report] } => report.Codes.Concat(
                report.Answer?.Codes ?? []
            ),
            ObservationFact observation => observation.Measurements.SelectMany(measurement => measurement.Codes),
            EstimateFact estimate => estimate.Predictions.SelectMany(prediction => prediction.Outcome),
            _ => [],
        };
        return codes.Any(code => code.System != Code.Text);
    }

    private static Fact WithoutTextCodes(Fact fact)
    {
        static List<Code> Coded(IEnumerable<Code> codes) => [.. codes.Where(code => code.System != Code.Text)];

        return fact switch
        {
            ObservationFact observation => observation with
            {
                Measurements = [.. observation.Measurements.Select(one => one with { Codes = Coded(one.Codes) })],
            },
            EstimateFact estimate => estimate with
            {
                Predictions = [.. estimate.Predictions.Select(one => one with { Outcome = Coded(one.Outcome) })],
            },
            _ => fact,
        };
    }
}
