using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>One more result of the pathway's test for a patient who has many, against one for a new patient.</summary>
internal static class LongRecordBenchmark
{
    private const string Patient = "long-record";
    private const int Timed = 21;

    // Clear of the numbers that the record's own results take.
    private const int Extra = 10_000_000;

    public static async Task RunAsync(int size)
    {
        var released = await Build.ReleasedAsync();
        foreach (var options in new RigOptions[] { new(IsEmbedded: false), new(IsEmbedded: true) })
        {
            var figures = await Figures.MediansAsync(
                () => AgainstNewPatientAsync(options with { WatchesAssays = true }, size),
                () => AmongAssessedAsync(options with { Build = released }, size),
                () => AmongAssessedAsync(options, size)
            );
            Console.WriteLine(
                $"{options.Store}, {size:N0} that are only watched: {figures[0]:0.0} times a new patient's time"
            );
            Console.WriteLine(
                $"{options.Store}, {size:N0} that are assessed: {released.Name} {figures[1]:0} ms; "
                    + $"this build {figures[2]:0} ms"
            );
        }
    }

    private static async Task<double> AgainstNewPatientAsync(RigOptions options, int size)
    {
        await using var rig = await Rig.StartAsync(options);
        var panels = size / HospitalMix.PanelSize;
        foreach (var some in Enumerable.Range(0, panels).Chunk(100))
        {
            await rig.SendAsync(
                Make.Lines(some.Select(index => HospitalMix.Panel(index, Patient, isOnlyWatched: true)))
            );
        }

        var later = HospitalMix.TimeOf(panels);
        var newPatients = await Figures.TimesAsync(Extra, 500, number =>
            SendAsync(rig, number, Workload.Patient(number), later)
        );
        return await OneMoreAsync(rig, later) / newPatients.TakeLast(100).Median();
    }

    private static async Task<double> AmongAssessedAsync(RigOptions options, int size)
    {
        await using var rig = await Rig.StartAsync(options);
        var results = Enumerable
            .Range(0, size)
            .Select(number => Workload.Marker(number, Patient, Workload.Start.AddHours(number), "L0"));
        await rig.SendAsync(Make.Lines(results));
        return await OneMoreAsync(rig, Workload.Start.AddHours(size));
    }

    private static async Task<double> OneMoreAsync(Rig rig, DateTime from)
    {
        var times = await Figures.TimesAsync(0, Timed, index =>
            SendAsync(rig, (2 * Extra) + index, Patient, from.AddHours(index))
        );
        return times.Median();
    }

    private static Task SendAsync(Rig rig, int number, string patient, DateTime time) =>
        rig.SendAsync(Workload.Marker(number, patient, time, "L0"));
}
