using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>A result as its lab sent it, with all that was said beside it. It is shown, and never stored as such.</summary>
/// <param name="Fact">The resource, as <c>Type/id</c>.</param>
/// <param name="Time">In UTC; null when it has none that can be used.</param>
public sealed record SentResult(string Fact, string Title, string Source, string Status, DateTime? Time)
{
    public string? Value { get; init; }

    public string? Flag { get; init; }

    public string? Range { get; init; }

    public IReadOnlyList<string> Comments { get; init; } = [];

    public string? Specimen { get; init; }

    /// <summary>Why the specimen was rejected.</summary>
    public string? Rejection { get; init; }

    public IReadOnlyList<string> SpecimenConditions { get; init; } = [];

    public string? Visit { get; init; }

    /// <summary>Those that an assessment read or set aside, and the indices of their specimens, in order of time.</summary>
    public static IReadOnlyList<SentResult> Of(Assessment assessment, Pathway pathway, PatientRecord patient)
    {
        HashSet<string?> ids =
        [
            .. assessment.UsedResults.Select(result => result.Observation),
            .. assessment.NotCounted.Select(result => result.Observation),
        ];
        HashSet<string?> cited =
        [
            .. assessment.Prior.Facts ?? [],
            .. (assessment.Context ?? []).Select(finding => finding.Fact),
        ];
        var read = patient
            .Observations.Where(result => ids.Contains(result.Id) || cited.Contains(result.Cite()))
            .ToList();

        List<(string Title, ResultReader Reader)> readers =
        [
            .. pathway.Tests.Select(test => (test.Title, test.Reader)),
            .. pathway.Context.Select(part => (part.Name, part.Reader)).DistinctBy(part => part.Name),
        ];
        var indices = read.SelectMany(patient.OnSpecimenOf)
            .Where(other => readers.Exists(own => own.Reader.IsOfSpecimen && own.Reader.Takes(other)));
        return
        [
            .. from result in read.Union(indices).OrderBy(result => result.When.Start)
            from own in readers
            where own.Reader.Takes(result)
            select Of(result, own.Title, own.Reader.OwnValues(result)),
        ];
    }

    private static SentResult Of(ObservationFact result, string title, List<Measurement> values)
    {
        string? Listed(Func<Measurement, string?> part) =>
            values.Select(part).OfType<string>().Distinct().ToList() is [_, ..] parts ? string.Join(", ", parts) : null;

        static string? FlagOf(Measurement value) =>
            value.Interpretation is { Words: [], Codes: [var code, ..] }
                ? code.Value
                : value.Interpretation?.ToString();

        return new(result.Cite(), title, result.Origin.Source, result.Status, result.Time?.Start.UtcDateTime)
        {
            Value = Listed(value => value.Written()),
            Flag = Listed(FlagOf),
            Range = Listed(value => value.Range),
            Comments = result.Notes?.Comments ?? [],
            Specimen = result.Specimen,
            Rejection = result.Notes?.Rejection,
            SpecimenConditions = result.Notes?.Conditions ?? [],
            Visit = result.Visit ?? result.Account,
        };
    }
}
