using System.Text.Json.Nodes;

namespace DxDecision.Service.Simulation;

/// <summary>A made-up ward, whose patients differ from the others'. Nothing here is a clinical figure.</summary>
/// <param name="MarkerFactor">How many times the usual value its patients' marker is.</param>
internal sealed record Ward(string Name, bool IsInpatient, double MarkerFactor, double SaltLevel)
{
    private static readonly Ward Emergency = new("Emergency", IsInpatient: false, 0.93, 140);
    private static readonly Ward Medical = new("Medical ward", IsInpatient: true, 1.1, 138);
    private static readonly Ward Intensive = new("Intensive care", IsInpatient: true, 1.4, 141);

    public static Ward Pick(Random random) =>
        random.NextDouble() switch
        {
            < 0.75 => Emergency,
            < 0.93 => Medical,
            _ => Intensive,
        };

    public JsonObject Encounter(string id) =>
        new()
        {
            ["resourceType"] = "Encounter",
            ["id"] = id,
            ["class"] = new JsonObject { ["code"] = IsInpatient ? "IMP" : "EMER" },
            ["location"] = new JsonArray(new JsonObject { ["location"] = new JsonObject { ["display"] = Name } }),
        };
}
