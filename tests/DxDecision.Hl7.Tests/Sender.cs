using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

/// <summary>One sender's path from bytes to facts and assessments, with no store.</summary>
public sealed class Sender(string pathway = Make.Pathway)
{
    public Hl7Settings Settings { get; init; } = new();

    public Feed Feed { get; } = new(pathway);

    public IReadOnlyList<Hl7Message> Messages { get; private set; }

    public PatientRecord Patient => Assert.Single(Feed.Patients);

    /// <summary>Of the last body's results and whole messages: each outcome, with its reason if it has one.</summary>
    public IReadOnlyList<string> Outcomes =>
        [
            .. Feed
                .Last.Where(outcome =>
                    outcome.Entry.Type is not ("Patient" or "Encounter" or "Account") || outcome.Failed
                )
                .Select(outcome => $"{outcome.Outcome.Name()} {outcome.Problem?.Reason}".TrimEnd()),
        ];

    /// <summary>Every standing result, as <c>patient value status</c>.</summary>
    public IReadOnlyList<string> Results =>
        [
            .. Feed
                .Patients.SelectMany(
                    patient => patient.Observations,
                    (patient, result) => $"{patient.Id} {result.Measurements[0].Amount} {result.Status}".TrimEnd()
                )
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Every standing diagnosis, as <c>code verification day</c>.</summary>
    public IReadOnlyList<string> Diagnoses =>
        [
            .. Patient
                .Conditions.Select(condition =>
                    $"{condition.Codes[0].Value} {condition.Verification.Name()} {condition.When.Start:MM-dd}"
                )
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>The one result of a message as it was read, whether or not a pathway uses it.</summary>
    public static ObservationFact Read(string message, ReadSettings reading = null) =>
        Assert.Single(Facts(new Hl7Reader(reading ?? new(), new()).Read(Encoding.UTF8.GetBytes(message))));

    public static IEnumerable<ObservationFact> Facts(IEnumerable<Hl7Message> messages) =>
        messages
            .SelectMany(message => message.Entries)
            .SelectMany(entry => entry.Version?.Facts ?? [])
            .OfType<ObservationFact>()
            .Where(result => !result.DescribesSpecimen);

    public Sender Send(params object[] bodies)
    {
        foreach (var body in bodies)
        {
            Messages = new Hl7Reader(Feed.Settings, Settings).Read(
                body as byte[] ?? Encoding.UTF8.GetBytes((string)body)
            );
            Feed.Take([.. Messages.SelectMany(message => message.Entries)]);
        }

        return this;
    }

    /// <summary>To the last body's first message.</summary>
    public IReadOnlyList<string> Answers() =>
        [
            .. new Acknowledgements(Messages[0], Settings.Answers, Feed.Now)
                .Of([.. Feed.Last.Where(outcome => outcome.Entry.Slot == 0)])
                .Select(Encoding.UTF8.GetString),
        ];
}
