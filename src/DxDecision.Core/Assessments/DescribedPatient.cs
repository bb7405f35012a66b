using System.Text.Json.Serialization;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>A patient described in a few words, for a what-if question or a pathway's example.</summary>
public sealed record DescribedPatient
{
    private const int MaxEntries = 200;
    private static readonly FactTime Today = new(new DateTimeOffset(2000, 1, 1, 12, 0, 0, TimeSpan.Zero));

    /// <summary>In completed years, up to 150.</summary>
    public int? Age { get; init; }

    public Sex? Sex { get; init; }

    /// <summary>Each <c>system|code</c>.</summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    /// <summary>Context by <c>system|code</c>. A value without a unit is in the pathway's unit.</summary>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Observations { get; init; }

    /// <summary>By test id: <c>620</c>, <c>0.62 ug/mL</c>, <c>&lt;500</c> or <c>positive</c>.</summary>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Results { get; init; }

    /// <summary>The clinician's own estimate, above 0 and below 1.</summary>
    public double? PretestProbability { get; init; }

    /// <summary>The assessment, or why there is none. A name that the pathway does not know is an error, never ignored.</summary>
    public (Assessment? Assessment, string? Error) Assess(Pathway pathway)
    {
        if (Mistake(pathway) is { } mistake)
        {
            return (null, mistake);
        }

        var earlier = new FactTime(Today.Start.AddTicks(-1));
        List<Fact> facts =
        [
            new PatientFact
            {
                Id = "what-if",
                Sex = Sex,
                Born = Age is { } age ? new(Today.Start.AddYears(-age).AddHours(-12), TimePrecision.Day) : null,
            },
            .. (Conditions ?? []).Select(code => new ConditionFact
            {
                Id = code,
                Codes = [CodeOf(code)],
                Verification = Verification.Unconfirmed,
                Time = earlier,
            }),
            .. (Observations ?? Empty).Select(entry =>
                Observation(entry.Key, CodeOf(entry.Key), entry.Value, ContextReader(pathway, entry.Key))
            ),
            .. pathway
                .Tests.Where(test => Results?.ContainsKey(test.Id) == true)
                .Select(test => Observation(test.Id, CodeFor(test), (Results ?? Empty)[test.Id], test.Reader)),
        ];
        if (PretestProbability is { } estimate)
        {
            facts.Add(
                new EstimateFact
                {
                    Id = "estimate",
                    Status = "final",
                    Time = earlier,
                    Predictions = [new(pathway.Condition.Codes, estimate, null)],
                }
            );
        }

        var patient = new PatientRecord("what-if", facts);
        var episodes = Episode.Split(pathway, patient) is { Count: > 0 } found
            ? found
            : [new Episode(Today, Today.End + pathway.Episode, [])];
        return Assessor.Assess(pathway, patient, episodes, Today.Start) is [var only]
            ? (only.Assessment, null)
            : (null, "The pathway does not apply to this patient");
    }

    private static IReadOnlyDictionary<string, string> Empty { get; } = new Dictionary<string, string>();

    private static Code CodeOf(string? text) => (text is null ? null : Code.Parse(text)) ?? new("", "");

    private static Code CodeFor(TestDefinition test) =>
        test.Reader.Codes.Codes.OrderBy(code => Units.DimerBasis.OfCodes([code]) != test.Reader.Units?.Basis).First();

    private static ResultReader? ContextReader(Pathway pathway, string code) =>
        pathway.Context.Select(part => part.Reader).FirstOrDefault(reader => reader.Codes.Has(CodeOf(code)));

    private static ObservationFact Observation(string id, Code code, string? value, ResultReader? reader) =>
        new()
        {
            Id = id,
            Status = "final",
            Time = Today,
            Measurements =
            [
                new()
                {
                    Codes = [code],
                    Unit = reader?.Units?.Unit,
                    Answer =
                        value is null ? null
                        : Code.Parse(value) is { } coded ? new([coded], [])
                        : Concept.Of(value),
                },
            ],
        };

    private string? Mistake(Pathway pathway)
    {
        var unknown = (Results ?? Empty)
            .Keys.Where(id => pathway.Test(id) is null)
            .Concat((Observations ?? Empty).Keys.Where(code => ContextReader(pathway, code) is null))
            .Concat((Conditions ?? []).Where(code => !pathway.ConditionCodes.Any(codes => codes.Has(CodeOf(code)))));
        return Age is < 0 or > 150 ? "The age must be from 0 to 150"
            : PretestProbability is <= 0 or >= 1 ? "The pre-test probability must be above 0 and below 1 (100%)"
            : (Conditions?.Count ?? 0) + (Observations?.Count ?? 0) > MaxEntries
                ? $"Give at most {MaxEntries} conditions and observations"
            : unknown.Select(name => $"The pathway does not use {Problem.Quote(name)}").FirstOrDefault();
    }
}
