using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads what a DiagnosticReport says apart from its contained results.</summary>
internal static class ReportReader
{
    /// <summary>
    /// The report as a result of its own, and the list of the results that it refers to, if there are any.
    /// </summary>
    public static List<Fact> Read(Node report, string id, References references)
    {
        // A flaw in either must not keep the contained results from being counted.
        Fact?[] facts =
        [
            UnreadableException.Catch(() => AsResult(report, id, references)).Value,
            UnreadableException.Catch(() => Results(report, id, references)).Value,
        ];
        return [.. facts.OfType<Fact>()];
    }

    private static ObservationFact AsResult(Node report, string id, References references)
    {
        var (conclusion, problem) = UnreadableException.Catch(() => Elements.Concept(report["conclusionCode"]));
        var measurement = new Measurement
        {
            Codes = Elements.CodesOrText(report["code"]),
            Answer = conclusion,
            Problem = problem is null ? null : problem with { Reason = Reasons.ValueUnreadable },
        };
        return ObservationReader.Read(report, id, [measurement], references) with
        {
            IsReport = true,
            HasProse = report["conclusion"].Exists || report["presentedForm"].Exists,
        };
    }

    private static ReportFact? Results(Node report, string id, References references)
    {
        List<string> keys = [];
        List<Code> identifiers = [];
        foreach (var reference in report["result"].Items(FhirLimits.Entries))
        {
            if (references.ResultKey(reference) is { } key)
            {
                keys.Add(key);
            }
            else if (Elements.FirstIdentifier(reference["identifier"]) is { } identifier)
            {
                identifiers.Add(identifier);
            }
        }

        return keys.Count + identifiers.Count == 0
            ? null
            : new()
            {
                Id = id,
                Results = keys,
                Notes = NoteReader.Conclusion(report, references.Settings.DoubtWords),
                Identifiers = identifiers.Count > 0 ? identifiers : null,
            };
    }
}
