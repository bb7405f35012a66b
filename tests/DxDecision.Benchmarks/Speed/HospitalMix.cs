using MathNet.Numerics.Distributions;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// Panels of 15 results, a minute apart, from 200 assays. A patient has five panels during a stay. Three panels in four
/// hold a result of the pathway's test, which makes one result in 20. Ids, fields and size are those of
/// <see cref="Workload"/>.
/// </summary>
internal static class HospitalMix
{
    public const int PanelSize = 15;
    public const int Assays = 200;
    private const int PanelsPerStay = 5;
    private const int Beds = 500;
    private const int PanelsPerLot = 20_000;

    public static string AssayList { get; } =
        "id: chemistry\ntitle: Chemistry\nassays:\n"
        + string.Concat(
            Enumerable
                .Range(0, Assays)
                .Select(assay => $"  - {{ id: a{assay}, codes: [loinc|{CodeOf(assay)}], unit: mmol/L }}\n")
        );

    public static IEnumerable<string> Panels(int first, int count, bool isOnlyWatched = false) =>
        Enumerable.Range(first, count).Select(index => Panel(index, PatientOf(index), isOnlyWatched));

    public static string Panel(int index, string patient, bool isOnlyWatched)
    {
        var holdsMarker = !isOnlyWatched && index % 4 != 0;

        // A bed's patient has the same panel each time, so most results are repeats.
        var firstAssay = index % Beds * PanelSize % Assays;
        var results = Enumerable
            .Range(0, holdsMarker ? PanelSize - 1 : PanelSize)
            .Select(place =>
                Watched(
                    (index * PanelSize) + place,
                    (firstAssay + place) % Assays,
                    patient,
                    TimeOf(index),
                    LotOf(index)
                )
            )
            .Concat(
                holdsMarker
                    ? [Workload.Marker((index * PanelSize) + PanelSize - 1, patient, TimeOf(index), LotOf(index))]
                    : []
            );
        var entries = string.Join(',', results.Select(result => $$"""{"resource":{{result}}}"""));
        return $$"""{"resourceType":"Bundle","type":"collection","entry":[{{entries}}]}""";
    }

    /// <param name="bias">Is added to the value, whose standard deviation is 1.</param>
    public static string Watched(int number, int assay, string patient, DateTime time, string lot, double bias = 0)
    {
        var value = Math.Round(Normal.InvCDF(20, 1, Workload.Share(number)) + bias, 1);
        return Workload.Observation(number, patient, time, lot, (CodeOf(assay), value, "mmol/L"));
    }

    /// <summary>
    /// A diagnosis for one patient in ten, a day after their first panel. One in five of those is confirmed.
    /// </summary>
    public static IEnumerable<string> Diagnoses(int panels) =>
        from index in Enumerable.Range(0, panels)
        where index / Beds % PanelsPerStay == 0 && index % 10 == 1
        let status = index % 50 == 1 ? "confirmed" : "refuted"
        select Make.Text(Make.Diagnosis($"dx{index}", PatientOf(index), status, $"{TimeOf(index).AddDays(1):s}Z"));

    public static DateTime TimeOf(int index) => Workload.Start.AddMinutes(index);

    public static string CodeOf(int assay) => $"{90_000 + assay}-0";

    private static string LotOf(int index) => $"L{index / PanelsPerLot}";

    private static string PatientOf(int index) =>
        Workload.Patient((index / (Beds * PanelsPerStay) * Beds) + (index % Beds));
}
