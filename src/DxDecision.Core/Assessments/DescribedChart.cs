using System.Globalization;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Core.Assessments;

/// <summary>The facts that a feed would have sent about a <see cref="DescribedPatient"/>.</summary>
internal sealed class DescribedChart(DescribedPatient patient, Pathway pathway)
{
    public const string PatientId = "what-if";

    public static DateTimeOffset DayZero { get; } = new(2000, 1, 1, 12, 0, 0, TimeSpan.Zero);

    /// <summary>The story is assessed as of its last day.</summary>
    public DateTimeOffset LastTime => patient.AllDays.Max(day => TimeOf(day).Start);

    public static Code CodeOf(string? text) => (text is null ? null : Code.Parse(text)) ?? new("", "");

    public static ResultReader? ContextReader(Pathway pathway, string code) =>
        pathway.Context.Select(part => part.Reader).FirstOrDefault(reader => reader.Codes.Has(CodeOf(code)));

    public PatientRecord ToRecord()
    {
        var justBefore = new FactTime(DayZero.AddTicks(-1));
        FactTime? born = patient.Age is { } age ? new(DayZero.AddYears(-age).AddHours(-12), TimePrecision.Day) : null;
        List<Fact> facts =
        [
            new PatientFact
            {
                Id = PatientId,
                Sex = patient.Sex,
                Born = born,
            },
        ];
        foreach (var code in patient.Conditions ?? [])
        {
            facts.Add(
                new ConditionFact
                {
                    Id = code,
                    Codes = [CodeOf(code)],
                    Verification = Verification.Unconfirmed,
                    Time = justBefore,
                }
            );
        }

        if (patient.PretestProbability is { } estimate)
        {
            facts.Add(
                new EstimateFact
                {
                    Id = "estimate",
                    Status = "final",
                    Time = justBefore,
                    Predictions = [new(pathway.Condition.Codes, estimate, null)],
                }
            );
        }

        facts.AddRange(patient.AllDays.SelectMany(FactsOf));
        return new(PatientId, facts);
    }

    private static FactTime TimeOf(DescribedDay day) => new(DayZero.AddMinutes(day.Minutes));

    private static string IdOf(string name, DescribedDay day) =>
        day switch
        {
            { Minutes: 0 } => name,
            { Hour: 0, Minute: 0 } => string.Create(CultureInfo.InvariantCulture, $"{name}, day {day.Day}"),
            _ => string.Create(CultureInfo.InvariantCulture, $"{name}, minute {day.Minutes}"),
        };

    // A D-dimer's code must not contradict the basis of the unit that its value is taken to be in.
    private static Code CodeFor(ResultReader reader) =>
        reader.Codes.Codes.OrderBy(code => DimerBasis.OfCodes([code]) != reader.Units?.Basis).First();

    private static ObservationFact Observation(
        string name,
        DescribedDay day,
        Code code,
        string value,
        ResultReader? reader
    )
    {
        var answer = Code.Parse(value) is { } coded ? new Concept([coded], []) : Concept.Of(value);
        return new()
        {
            Id = IdOf(name, day),
            Status = "final",
            Time = TimeOf(day),
            Visit = day.Visit,
            Notes = LabNotes.OfComments([day.Comments?.GetValueOrDefault(name)], DoubtWords.Usual),
            Measurements =
            [
                new()
                {
                    Codes = [code],
                    Unit = reader?.Units?.Unit,
                    Answer = answer,
                    Range = day.Ranges?.GetValueOrDefault(name),
                },
            ],
        };
    }

    private IEnumerable<Fact> FactsOf(DescribedDay day)
    {
        foreach (var (code, value) in day.Observations ?? new Dictionary<string, string>())
        {
            yield return Observation(code, day, CodeOf(code), value, ContextReader(pathway, code));
        }

        foreach (var test in pathway.MeasuredTests)
        {
            if (day.Results?.GetValueOrDefault(test.Id) is { } value)
            {
                yield return Observation(test.Id, day, CodeFor(test.Reader), value, test.Reader);
            }
        }

        if (day.Reference is { } found && pathway.Reference.Reader is { } reader)
        {
            yield return Observation("reference", day, CodeFor(reader), found, reader);
        }

        if (day.Diagnosis is { } diagnosis)
        {
            yield return Diagnosis(day, diagnosis);
        }
    }

    private ConditionFact Diagnosis(DescribedDay day, DescribedDiagnosis diagnosis) =>
        new()
        {
            Id = IdOf("diagnosis", day),
            Codes = [pathway.Condition.Codes[0]],
            Time = TimeOf(day),
            Verification = diagnosis switch
            {
                DescribedDiagnosis.Provisional => Verification.Unconfirmed,
                DescribedDiagnosis.Refuted => Verification.Refuted,
                _ => Verification.Confirmed,
            },
            Abatement =
                diagnosis == DescribedDiagnosis.Resolved ? new() { From = TimeOf(day), To = TimeOf(day) } : null,
        };
}
