using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace DxDecision.Service.Simulation;

internal enum Fault
{
    None,

    /// <summary>One lot of the marker reads low.</summary>
    LotLow,
    LotHigh,

    /// <summary>One analyser reads low from some day on.</summary>
    DeviceLow,
    DeviceHigh,
}

/// <param name="PerDay">Patients with a suspected clot; a third as many come with a sore throat.</param>
/// <param name="FaultDay">The fault is in the lot in use on this day, or starts on it.</param>
/// <param name="Factor">How many times too high or too low the fault reads.</param>
internal sealed record LabPlan(
    DateTimeOffset End,
    int Seed = 1,
    int Days = 100,
    int PerDay = 36,
    int LotDays = 20,
    Fault Fault = Fault.LotLow,
    int FaultDay = 60,
    double Factor = 2.3
)
{
    /// <summary>
    /// Adds what a real hospital's feed has: record numbers, wards that differ, repeats, an assay with no lots, and few
    /// refutations.
    /// </summary>
    public bool IsHospital { get; init; }
}

/// <summary>
/// A made-up lab's FHIR feed: two analysers, lots in turn, typing errors that get corrected, and diagnoses that come
/// late and for some patients only.
/// </summary>
internal sealed class Lab(LabPlan plan)
{
    private const string CodeSystem = "urn:dxdecision:synthetic";

    private readonly Random random = new(plan.Seed);
    private readonly PriorityQueue<JsonObject, (DateTimeOffset Time, long Order)> outbox = new();
    private readonly HashSet<string> devices = [];
    private readonly DateTimeOffset start = plan.End.AddDays(-plan.Days);
    private long order;
    private int patients;

    /// <summary>
    /// The same for the same plan, in the order of sending. What is not yet due at the end stays unsent.
    /// </summary>
    public IEnumerable<JsonObject> History()
    {
        var visits = (long)plan.Days * plan.PerDay * 4 / 3;
        for (var visit = 0L; visit < visits; visit++)
        {
            foreach (
                var resource in Visit(
                    start.AddSeconds(Math.Floor((visit + random.NextDouble()) * plan.Days * 86_400 / visits))
                )
            )
            {
                yield return resource;
            }
        }
    }

    /// <summary>One more patient; gives all that is due by then.</summary>
    public IEnumerable<JsonObject> Visit(DateTimeOffset now)
    {
        var patient = $"SYN-{++patients:000000}";
        var isClot = patients % 4 != 0;
        var age = isClot ? random.Next(20, 90) : random.Next(4, 45);
        var person = new JsonObject
        {
            ["gender"] = Chance(0.52) ? "female" : "male",
            ["birthDate"] = Text(now.AddYears(-age).AddDays(-random.Next(1, 360)))[..10],
        };
        if (plan.IsHospital)
        {
            person["identifier"] = new JsonArray(
                new JsonObject { ["system"] = $"{CodeSystem}:mrn", ["value"] = $"SYN-H{40_000 + patients}" }
            );
        }

        Send(now, "Patient", patient, null, person);
        if (isClot)
        {
            Clot(patient, now);
        }
        else
        {
            var diseased = Chance(age < 18 ? 0.35 : 0.15);
            var positive = Chance(diseased ? 0.86 : 0.05);
            Result(now, patient, "swab", Answer(positive), Device("reader", $"S-{101 + (Day(now) / 45)}", now));
            Verify(patient, "throat", diseased, now, positive ? 0.5 : 0.35, days: 3);
        }

        List<JsonObject> due = [];
        while (outbox.TryPeek(out _, out var next) && next.Time <= now)
        {
            due.Add(outbox.Dequeue());
        }

        return due;
    }

    private static string Text(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    private static JsonObject Coded(string system, string code) =>
        new() { ["coding"] = new JsonArray(new JsonObject { ["system"] = system, ["code"] = code }) };

    private static JsonObject Answer(bool positive) =>
        new() { ["valueCodeableConcept"] = Coded(Core.Facts.Code.Snomed, positive ? "260373001" : "260415000") };

    private static JsonObject Amount(double value) =>
        new()
        {
            ["valueQuantity"] =
                value < 100
                    ? new JsonObject
                    {
                        ["value"] = 100,
                        ["comparator"] = "<",
                        ["unit"] = "ng/mL",
                    }
                    : new() { ["value"] = Math.Round(value), ["unit"] = "ng/mL" },
        };

    private static JsonObject On(Ward? ward, JsonObject fields)
    {
        if (ward is not null)
        {
            fields["contained"] = new JsonArray(ward.Encounter("stay"));
            fields["encounter"] = new JsonObject { ["reference"] = "#stay" };
        }

        return fields;
    }

    private int Day(DateTimeOffset time) => (int)(time - start).TotalDays;

    private bool Chance(double probability) => random.NextDouble() < probability;

    private void Clot(string patient, DateTimeOffset now)
    {
        var (score, prior, negativesVerified) = random.NextDouble() switch
        {
            < 0.55 => (1, 0.06, 0.15),
            < 0.9 => (4, 0.2, 0.35),
            _ => (7, 0.5, 0.75),
        };
        Result(now, patient, "score", new() { ["valueInteger"] = score }, null);

        var diseased = Chance(prior);
        var analyser = Chance(0.6) ? "analyser-1" : "analyser-2";
        var lot = Math.Min(Day(now), plan.Days - 1) / plan.LotDays;
        var isFaulty = plan.Fault is Fault.LotLow or Fault.LotHigh
            ? lot == plan.FaultDay / plan.LotDays
            : plan.Fault != Fault.None && analyser == "analyser-2" && Day(now) >= plan.FaultDay;
        var value =
            (diseased ? LogNormal.Sample(random, Math.Log(1400), 0.63) : LogNormal.Sample(random, Math.Log(300), 0.6))
            * (
                plan.Fault switch
                {
                    _ when !isFaulty => 1,
                    Fault.LotLow or Fault.DeviceLow => 1 / plan.Factor,
                    _ => plan.Factor,
                }
            );
        var ward = plan.IsHospital ? Ward.Pick(random) : null;
        value *= ward?.MarkerFactor ?? 1;

        var device = Device(analyser, $"M-{2401 + lot}", now);
        var mistyped = Chance(0.01);
        Result(now, patient, "marker", On(ward, Amount(mistyped ? value * 10 : value)), device);
        if (mistyped)
        {
            Result(now, patient, "marker", On(ward, Amount(value)), device, correctedAt: now.AddHours(3));
        }

        if (ward is { IsInpatient: true })
        {
            Stay(patient, ward, now, value, device);
        }

        if (value >= 500 && Chance(0.7))
        {
            Result(now.AddHours(2), patient, "scan", Answer(Chance(diseased ? 0.9 : 0.04)), null);
        }

        // A hospital writes down what it finds, and seldom what it has excluded.
        var writtenDown = plan.IsHospital && !diseased ? 0.2 : 1;
        Verify(
            patient,
            "clot",
            diseased,
            now,
            writtenDown * (value >= 500 ? 0.92 : negativesVerified),
            days: value >= 500 ? 2 : 10
        );
    }

    // Some inpatients have the marker again after a few hours, and all have the salt on each day of their stay.
    private void Stay(string patient, Ward ward, DateTimeOffset now, double marker, string device)
    {
        if (Chance(0.25))
        {
            var again = marker * LogNormal.Sample(random, 0, 0.12);
            Result(now.AddHours(4), patient, "marker", On(ward, Amount(again)), device, repeat: 1);
        }

        var own = Normal.Sample(random, ward.SaltLevel, 3);
        foreach (var day in Enumerable.Range(0, random.Next(1, 4)))
        {
            var salt = new JsonObject { ["value"] = Math.Round(Normal.Sample(random, own, 1.5)), ["unit"] = "mmol/L" };
            Result(now.AddDays(day), patient, "salt", On(ward, new() { ["valueQuantity"] = salt }), null, repeat: day);
        }
    }

    private string Device(string name, string lot, DateTimeOffset now)
    {
        if (devices.Add($"{name}-{lot}"))
        {
            Send(
                now,
                "Device",
                $"{name}-{lot}",
                null,
                new() { ["identifier"] = new JsonArray(new JsonObject { ["value"] = name }), ["lotNumber"] = lot }
            );
        }

        return $"{name}-{lot}";
    }

    private void Result(
        DateTimeOffset taken,
        string patient,
        string code,
        JsonObject fields,
        string? device,
        DateTimeOffset? correctedAt = null,
        int repeat = 0
    )
    {
        fields["status"] = correctedAt is null ? "final" : "corrected";
        fields["code"] = Coded(CodeSystem, code);
        fields["effectiveDateTime"] = Text(taken);
        fields["performer"] = new JsonArray(
            new JsonObject { ["reference"] = patient[^1] % 3 == 0 ? "Organization/north" : "Organization/central" }
        );
        if (device is not null)
        {
            fields["device"] = new JsonObject { ["reference"] = $"Device/{device}" };
        }

        var id = repeat == 0 ? $"{patient}-{code}" : $"{patient}-{code}-{repeat}";
        Send(correctedAt ?? taken, "Observation", id, patient, fields, correctedAt is null ? 1 : 2);
    }

    private void Verify(string patient, string disease, bool diseased, DateTimeOffset now, double chance, double days)
    {
        var at = now.AddHours(3).AddDays(random.NextDouble() * days);
        if (Chance(chance))
        {
            Send(
                at,
                "Condition",
                $"{patient}-{disease}",
                patient,
                new()
                {
                    ["code"] = Coded(CodeSystem, disease),
                    ["verificationStatus"] = Coded(
                        "http://terminology.hl7.org/CodeSystem/condition-ver-status",
                        diseased ? "confirmed" : "refuted"
                    ),
                    ["recordedDate"] = Text(at),
                }
            );
        }
    }

    private void Send(DateTimeOffset at, string type, string id, string? patient, JsonObject fields, int version = 1)
    {
        fields.Insert(0, "resourceType", type);
        fields.Insert(1, "id", id);
        fields["meta"] = new JsonObject
        {
            ["versionId"] = $"{version}",

            // Not HTEST, since the service takes nothing that has that label.
            ["tag"] = new JsonArray(new JsonObject { ["system"] = "urn:dxdecision:tag", ["code"] = "synthetic" }),
        };
        if (patient is not null)
        {
            fields["subject"] = new JsonObject { ["reference"] = $"Patient/{patient}" };
        }

        outbox.Enqueue(fields, (at, order++));
    }
}
