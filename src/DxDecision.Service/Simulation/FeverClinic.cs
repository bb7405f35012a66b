using System.Diagnostics.CodeAnalysis;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Simulation;

/// <summary>
/// A made-up clinic for the demo. Its three tests are each as good as claimed, but repeat each other, and its feed
/// never refutes. So it needs a review, and then a refit improves it.
/// </summary>
[SuppressMessage("Security", "CA5394", Justification = "A simulation, which must be the same every time.")]
internal sealed class FeverClinic
{
    public const string Id = "synthetic-fever";

    public const string Pathway = """
        id: synthetic-fever
        title: Suspected fever disease (synthetic)
        description: Every code and figure here is made up.
        condition: ["urn:dxdecision:synthetic|fever"]
        episode: 3d
        pretest:
          rules:
            - { title: any patient of the clinic, probability: 0.25 }
        thresholds: { test: 0.08, treat: 0.55 }
        tests:
          - { id: alpha, title: Fever marker alpha, codes: ["urn:dxdecision:synthetic|alpha"], sensitivity: 0.85, specificity: 0.8 }
          - { id: beta, title: Fever marker beta, codes: ["urn:dxdecision:synthetic|beta"], sensitivity: 0.85, specificity: 0.8 }
          - { id: gamma, title: Fever marker gamma, codes: ["urn:dxdecision:synthetic|gamma"], sensitivity: 0.85, specificity: 0.8 }
        reference: { within: 7d }
        examples:
          - title: Three negative markers
            results: { alpha: negative, beta: negative, gamma: negative }
            expect: { decision: rule-out, probability: 0.002 }
        """;

    private const string Codes = "urn:dxdecision:synthetic";
    private const string Source = "simulator";
    private const int Patients = 600;
    private const int Days = 100;
    private const int Reviewed = 300;
    private const double Prevalence = 0.25;
    private const double Sensitivity = 0.85;
    private const double Specificity = 0.8;

    // The chance that a marker only repeats the patient's common luck.
    private const double Repeats = 0.85;

    private static readonly string[] Markers = ["alpha", "beta", "gamma"];

    // With this seed, the patients' own shares come out close to the figures above.
    private readonly Random random = new(6);
    private readonly HashSet<string> diseased = [];

    public Submission History(DateTimeOffset now) =>
        new(
            Source,
            [
                .. Enumerable
                    .Range(0, Patients)
                    .SelectMany(number =>
                        Visit($"F{number:0000}", now.AddDays(Days * ((number / (double)Patients) - 1)))
                    ),
            ]
        )
        {
            IsBackfill = true,
        };

    /// <summary>Draws a review, and answers all its cases with the truth.</summary>
    public async Task<Submission> ReviewAsync(ReviewBook book, DateTimeOffset now, CancellationToken cancel)
    {
        const string By = "The simulator";
        var review = await book.DrawAsync(Id, Reviewed, now.AddDays(-Days - 1), now, By, cancel);
        var verdicts =
            from one in await book.CasesAsync(review!.Id, null, cancel)
            let outcome = diseased.Contains(one.Patient) ? ReviewOutcome.Diseased : ReviewOutcome.DiseaseFree
            select new VerdictEntry(
                one.Patient,
                new()
                {
                    Id = one.Id,
                    Pathway = Id,
                    Time = new(one.Start),
                    Outcome = outcome,
                    By = By,
                    At = now,
                }
            ).AsEntry();
        return new(VerdictFact.Source, [.. verdicts]) { IsOwn = true, IsBackfill = true };
    }

    private static IntakeEntry EntryOf(string type, string patient, Fact fact) =>
        new()
        {
            Type = type,
            Version = ResourceVersion.Of(Source, type, fact.Id, new() { Rank = StatusRank.Final }, patient, [fact]),
        };

    private IEnumerable<IntakeEntry> Visit(string patient, DateTimeOffset at)
    {
        var time = new FactTime(DateTimeOffset.FromUnixTimeSeconds(at.ToUnixTimeSeconds()));
        var isDiseased = random.NextDouble() < Prevalence && diseased.Add(patient);
        var luck = random.NextDouble();
        var isFound = false;
        foreach (var marker in Markers)
        {
            var isPositive =
                (random.NextDouble() < Repeats ? luck : random.NextDouble())
                < (isDiseased ? Sensitivity : 1 - Specificity);
            isFound |= isPositive;
            var value = new Measurement
            {
                Codes = [new(Codes, marker)],
                Answer = Concept.Of(isPositive ? "positive" : "negative"),
            };
            yield return EntryOf(
                "Observation",
                patient,
                new ObservationFact
                {
                    Id = $"{patient}-{marker}",
                    Status = "final",
                    Time = time,
                    Measurements = [value],
                }
            );
        }

        if (isDiseased && isFound && random.NextDouble() < Sensitivity)
        {
            yield return EntryOf(
                "Condition",
                patient,
                new ConditionFact
                {
                    Id = patient,
                    Time = time,
                    Codes = [new(Codes, "fever")],
                    Verification = Verification.Confirmed,
                }
            );
        }
    }
}
