using System.Diagnostics;
using System.Security.Cryptography;

namespace DxDecision.Benchmarks.Speed;

/// <summary>Results of about 830 bytes, 30 seconds apart, each for a new patient with a scattered id. So each opens an episode and causes an event.</summary>
internal static class Workload
{
    /// <summary>Results that are taken before the clock starts, while the code is still being compiled.</summary>
    public const int WarmUp = 20_000;

    public static string Patient(int index) =>
        Convert.ToHexStringLower(SHA256.HashData(BitConverter.GetBytes(index)), 0, 10);

    public static IEnumerable<string> Results(int first, int count) => Enumerable.Range(first, count).Select(Result);

    public static string Result(int index)
    {
        var (id, time) = (Patient(index), new DateTime(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddSeconds(30.0 * index));
        var value = Math.Round(
            MathNet.Numerics.Distributions.LogNormal.InvCDF(6, 0.8, (Convert.ToInt32(id[^6..], 16) + 0.5) / 0x1000000)
        );
        return $$"""
            {"resourceType":"Observation","id":"o-{{id}}","meta":{"versionId":"1","lastUpdated":"{{time:s}}Z"},
            "contained":[{"resourceType":"Device","id":"d","identifier":[{"value":"analyser-{{index
                % 2}}"}],"lotNumber":"L{{index / 50_000}}"}],"status":"final",
            "category":[{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/observation-category","code":"laboratory"}]}],
            "code":{"coding":[{"system":"http://loinc.org","code":"48065-7","display":"D-dimer in plasma, by immunoassay"}]},"subject":{"reference":"Patient/{{id}}"},
            "effectiveDateTime":"{{time:s}}Z","issued":"{{time:s}}Z","performer":[{"reference":"Organization/site-{{index
                % 3}}"}],"device":{"reference":"#d"},
            "valueQuantity":{"value":{{value}},"unit":"ng/mL","system":"http://unitsofmeasure.org","code":"ng/mL"},"referenceRange":[{"high":{"value":500,"unit":"ng/mL"} }]}
            """.ReplaceLineEndings(
            ""
        );
    }

    /// <summary>Results a second, from when one number of them has been taken in until another is wholly done.</summary>
    public static async Task<double> RateAsync(Func<Task<long>> taken, Func<Task<long>> done, long from, long to)
    {
        var first = 0L;
        await Shell.UntilAsync(async () => (first = await taken()) >= from, "the warm-up", 1_800);
        var watch = Stopwatch.StartNew();
        await Shell.UntilAsync(async () => await done() >= to, "the results", 1_800);
        return (to - first) / watch.Elapsed.TotalSeconds;
    }
}
