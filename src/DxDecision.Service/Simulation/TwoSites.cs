using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using MathNet.Numerics.Distributions;

namespace DxDecision.Service.Simulation;

/// <summary>
/// The demo's assay at two sites, each with an analyser of the same name and a daily run of controls. The southern one
/// has read high for the last few hours.
/// </summary>
internal sealed class TwoSites(DateTimeOffset now)
{
    private const string Source = "simulator";
    private const int Days = 30;
    private const int ResultsPerDay = 12;
    private const double Fault = 1.08;

    private static readonly Code Mineral = new("urn:dxdecision:synthetic", "mineral");
    private static readonly string[] Sites = ["North", "South"];
    private static readonly (string Name, double Target, double Sd)[] Levels =
    [
        ("Level 1", 2, 0.04),
        ("Level 2", 3.2, 0.06),
    ];

    private readonly Random random = new(29);

    public Submission History() =>
        new(
            Source,
            [
                .. from site in Sites
                from day in Enumerable.Range(1, Days)
                from entry in Run(site, now.AddDays(-day))
                select entry,
                .. from site in Sites
                from place in Enumerable.Range(1, Days * ResultsPerDay)
                select Result(site, place),
            ]
        )
        {
            IsBackfill = true,
        };

    /// <summary>It comes live, so the rejected run starts a stop.</summary>
    public Submission LatestControls() => new(Source, [.. Sites.SelectMany(site => Run(site, now.AddMinutes(-20)))]);

    private IntakeEntry Result(string site, int place) =>
        Entry($"{site}-{place}", site, now.AddDays(-(double)place / ResultsPerDay), Normal.Sample(random, 2.35, 0.11));

    // Within 1.8 SD of the target, so that only the fault breaks a rule.
    private IEnumerable<IntakeEntry> Run(string site, DateTimeOffset time) =>
        from level in Levels
        let value = level.Target + (level.Sd * Math.Clamp(Normal.Sample(random, 0, 0.8), -1.6, 1.6))
        let sample = new ControlSample(level.Name)
        {
            Lot = "QC-7",
            Target = FormattableString.Invariant($"{level.Target}"),
            Sd = (decimal)level.Sd,
            Calibration = time < now.AddDays(-12) ? "41" : "42",
        }
        select Entry($"{site}-{level.Name}-{time.UtcTicks}", site, time, value).AsControl(sample)!;

    private IntakeEntry Entry(string id, string site, DateTimeOffset time, double value)
    {
        var read = site == Sites[1] && time > now.AddHours(-9) ? value * Fault : value;
        var result = new ObservationFact
        {
            Id = id,
            Status = "final",
            Time = new(time),
            Measurements =
            [
                new()
                {
                    Codes = [Mineral],
                    Amount = NumberRange.Exactly(Math.Round((decimal)read, 2)),
                    Unit = "mmol/L",
                    Range = "2.15-2.55",
                },
            ],
            Device = "chem-1",
            Site = site,
        };
        return new()
        {
            Type = "Observation",
            Version = ResourceVersion.Of(Source, "Observation", id, new() { Rank = StatusRank.Final }, id, [result]),
        };
    }
}
