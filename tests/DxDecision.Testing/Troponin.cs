using System.Text.Json.Nodes;

namespace DxDecision.Testing;

/// <summary>Samples for the infarction starter.</summary>
public static class Troponin
{
    public static string Starter { get; } =
        File.ReadAllText(Repository.File("deploy/pathways/myocardial-infarction.yaml"));

    public static DateTime Noon { get; } = new(2026, 3, 1, 12, 0, 0, DateTimeKind.Utc);

    public static JsonObject At(
        int minute,
        decimal value,
        string patient = "p",
        DateTime? from = null,
        string unit = "ng/L"
    ) => Make.Number($"{patient}-{minute}", patient, "67151-1", value, unit, $"{(from ?? Noon).AddMinutes(minute):s}Z");
}
