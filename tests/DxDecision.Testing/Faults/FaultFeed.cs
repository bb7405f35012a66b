using static DxDecision.Testing.Make;

namespace DxDecision.Testing.Faults;

/// <summary>
/// A seeded feed of results with duplicates, corrections and diagnoses, which knows the tallies that it must end on.
/// One result in twenty is in HL7 v2.
/// </summary>
internal sealed class FaultFeed
{
    public const string PatientPrefix = "patient-";

    public FaultFeed(int results)
    {
        var random = new Random(results);
        List<(double Place, string Text)> messages = [];
        for (var i = 0; i < results; i++)
        {
            // Some land before what they repeat, correct or verify.
            void Send(object resource, int spread) =>
                messages.Add((i + ((random.NextDouble() - 0.2) * spread), Text(resource)));
            var (patient, positive, truth) = ($"{PatientPrefix}{i}", random.Next(2) == 0, random.Next(10));
            var isV2 = i % 20 == 0;
            object result = isV2
                ? V2.Marker(positive ? 900 : 300, patient: patient, order: $"o{i}")
                : Marker($"o{i}", patient, positive ? 900 : 300).Version(1);
            Send(result, 0);
            if (random.Next(10) == 0)
            {
                Send(result, 500);
            }

            if (random.Next(10) == 0)
            {
                positive = !positive;
                var value = positive ? 3000 : 100;
                Send(
                    isV2
                        ? V2.Marker(value, "C", patient, $"o{i}").Later()
                        : Marker($"o{i}", patient, value).Version(2).With("status", "corrected"),
                    500
                );
            }

            if (truth < 2)
            {
                var diagnosis = Diagnosis($"c{i}", patient, truth == 0 ? "confirmed" : "refuted");
                Send(
                    isV2
                        ? diagnosis.With(
                            $"{{ 'subject': {{ 'identifier': {{ 'system': 'HOSP', 'value': '{patient}' }} }} }}"
                        )
                        : diagnosis,
                    500
                );
            }

            Counts[
                (truth, positive) switch
                {
                    (0, true) => "tp",
                    (0, false) => "fn",
                    (1, true) => "fp",
                    (1, false) => "tn",
                    (_, true) => "unverifiedPositive",
                    _ => "unverifiedNegative",
                }
            ]++;
        }

        Messages = [.. messages.OrderBy(message => message.Place).Select(message => message.Text)];
    }

    public string[] Messages { get; }

    public Dictionary<string, long> Counts { get; } =
        "tp fp fn tn unverifiedPositive unverifiedNegative indeterminate"
            .Split(' ')
            .ToDictionary(cell => cell, _ => 0L);
}
