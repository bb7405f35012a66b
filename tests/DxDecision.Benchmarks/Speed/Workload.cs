using System.Diagnostics;
using System.Security.Cryptography;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// Results of about 830 bytes, 30 seconds apart, each for a new patient with a scattered id. So each opens an episode
/// and causes an event.
/// </summary>
internal static class Workload
{
    /// <summary>Results that are taken before the clock starts, while the code is still being compiled.</summary>
    public const int WarmUp = 20_000;

    public static DateTime Start { get; } = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static string Patient(int index) =>
        Convert.ToHexStringLower(SHA256.HashData(BitConverter.GetBytes(index)), 0, 10);

    public static IEnumerable<string> Results(int first, int count) => Enumerable.Range(first, count).Select(Result);

    public static string Result(int index) =>
        Marker(index, Patient(index), Start.AddSeconds(30.0 * index), $"L{index / 50_000}");

    /// <summary>The same value as an ORU^R01. It has a PID and a PV1, and no lot, analyser or site.</summary>
    public static string Hl7Result(int index)
    {
        var order = V2.Obr($"F{index}").With((7, $"{Start.AddSeconds(30.0 * index):yyyyMMddHHmmss}"));
        return V2.Oru(V2.Pid(Patient(index)), V2.Pv1($"V{index}"), order, V2.Obx(MarkerValue(index)))
            .With((10, $"M{index}"));
    }

    /// <summary>A result of the pathway's test.</summary>
    public static string Marker(int number, string patient, DateTime time, string lot) =>
        Observation(number, patient, time, lot, ("48065-7", MarkerValue(number), "ng/mL"));

    /// <summary>A number between 0 and 1 that looks random.</summary>
    public static double Share(int number) => (Convert.ToInt32(Patient(number)[^6..], 16) + 0.5) / 0x1000000;

    public static string Observation(
        int number,
        string patient,
        DateTime time,
        string lot,
        (string Code, double Value, string Unit) result
    )
    {
        var id = Patient(~number);
        var analyser = number % 2;
        var site = number % 3;
        var json = $$"""
            {"resourceType":"Observation","id":"o-{{id}}","meta":{"versionId":"1","lastUpdated":"{{time:s}}Z"},
            "contained":[{"resourceType":"Device","id":"d","identifier":[{"value":"analyser-{{analyser}}"}],"lotNumber":"{{lot}}"}],
            "status":"final",
            "category":[{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/observation-category","code":"laboratory"}]}],
            "code":{"coding":[{"system":"http://loinc.org","code":"{{result.Code}}","display":"D-dimer in plasma, by immunoassay"}]},
            "subject":{"reference":"Patient/{{patient}}"},"effectiveDateTime":"{{time:s}}Z","issued":"{{time:s}}Z",
            "performer":[{"reference":"Organization/site-{{site}}"}],"device":{"reference":"#d"},
            "valueQuantity":{"value":{{result.Value}},"unit":"{{result.Unit}}","system":"http://unitsofmeasure.org","code":"{{result.Unit}}"},
            "referenceRange":[{"high":{"value":500,"unit":"{{result.Unit}}"} }]}
            """;
        return json.ReplaceLineEndings("");
    }

    /// <summary>
    /// Results a second, from when one number of them has been taken in until another is wholly done.
    /// </summary>
    public static async Task<double> RateAsync(Func<Task<long>> taken, Func<Task<long>> done, long from, long to)
    {
        var first = 0L;
        await Shell.UntilAsync(async () => (first = await taken()) >= from, "the warm-up", 1_800);
        var watch = Stopwatch.StartNew();
        await Shell.UntilAsync(async () => await done() >= to, "the results", 1_800);
        return (to - first) / watch.Elapsed.TotalSeconds;
    }

    private static double MarkerValue(int number) =>
        Math.Round(MathNet.Numerics.Distributions.LogNormal.InvCDF(6, 0.8, Share(number)));
}
