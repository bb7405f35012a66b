using System.Diagnostics.Metrics;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Controls;
using DxDecision.Core.Drift;
using DxDecision.Service.Configuration;
using DxDecision.Service.Events;
using DxDecision.Service.FhirServers;
using DxDecision.Service.Quality;
using DxDecision.Service.Webhooks;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Events;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Telemetry;

/// <summary>
/// Figures from the store, read at each scrape, so every replica gives the same. While it is down they are absent, not
/// stale.
/// </summary>
internal sealed class StoreGauges(
    Meter meter,
    Database database,
    StoreHealth health,
    Settings settings,
    AssayBoard board,
    EventLog log,
    WebhookService webhooks,
    IntakeQueries intake,
    CatchUpService catchUps,
    DamageQueries damage,
    Sweep sweep,
    Stops stops
)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private readonly HashSet<string> declared = [];
    private volatile List<Reading> readings = [];

    public async Task RefreshAsync(CancellationToken cancel)
    {
        static Reading Up(int value) => new("store.up", "Whether the database answers and takes writes", value);

        try
        {
            var figures = await ReadAsync(cancel).WaitAsync(Patience, cancel);
            readings = [Up(await health.TakesWritesAsync(cancel) ? 1 : 0), .. figures];
        }
        catch (Exception error) when (error is TimeoutException || database.IsOutage(error))
        {
            readings = [Up(0)];
        }

        lock (declared)
        {
            foreach (var gauge in readings.ExceptBy(declared, reading => reading.Name).ToList())
            {
                declared.Add(gauge.Name);
                meter.CreateObservableGauge(
                    $"dxdecision.{gauge.Name}",
                    () =>
                        readings
                            .Where(reading => reading.Name == gauge.Name)
                            .Select(reading => reading.ToMeasurement()),
                    description: gauge.Help
                );
            }
        }
    }

    private static IEnumerable<Reading> Of(AssayAccuracy assay)
    {
        Reading Labelled(string name, string help, double? value, params (string, string)[] more) =>
            new(name, help, value, [("pathway", assay.Pathway.Id), ("test", assay.Test.Id), .. more]);
        IEnumerable<Reading> Measure(string measure, Estimate supported, Claimed? claim, ClaimVerdict verdict)
        {
            (string Name, double? Value)[] figures =
            [
                ("estimate", supported.Value),
                ("lower", supported.Lower),
                ("upper", supported.Upper),
                ("claim", claim?.Least),
            ];
            foreach (var (name, value) in figures.Where(figure => figure.Value is not null))
            {
                yield return Labelled(
                    "assay.accuracy",
                    "Over all time: the bounds, the claim, and an estimate where it is firm",
                    value,
                    ("measure", measure),
                    ("figure", name)
                );
            }

            foreach (var possible in Enum.GetValues<ClaimVerdict>())
            {
                yield return Labelled(
                    "assay.verdict",
                    "1 for the verdict on the claim",
                    possible == verdict ? 1 : 0,
                    ("measure", measure),
                    ("verdict", possible.Name())
                );
            }
        }

        var report = assay.Report;
        var counts = report.Counts;
        (string Name, long Count)[] cells =
        [
            ("tp", counts.Tp),
            ("fp", counts.Fp),
            ("fn", counts.Fn),
            ("tn", counts.Tn),
            ("unverified", counts.UnverifiedPositive + counts.UnverifiedNegative),
            ("indeterminate", counts.Indeterminate),
        ];
        return
        [
            .. cells.Select(cell => Labelled("assay.results", "The 2x2 tallies", cell.Count, ("cell", cell.Name))),
            Labelled("assay.maturing", "Results whose outcome has not had time to come", report.Maturing),
            .. Measure(
                "sensitivity",
                report.Leading.Sensitivity,
                report.Claims.Sensitivity,
                report.Verdict.Sensitivity
            ),
            .. Measure(
                "specificity",
                report.Leading.Specificity,
                report.Claims.Specificity,
                report.Verdict.Specificity
            ),
        ];
    }

    // Under each of the assay's names, so that a rule on one pathway's label misses nothing.
    private static IEnumerable<Reading> Of(AssayWatch watch, List<Stop> stops)
    {
        foreach (var name in watch.Assay.Listings.Select(listing => listing.Name))
        {
            (string, string)[] labels = [("pathway", name.Pathway), ("test", name.Test)];
            yield return new(
                "assay.learned",
                "Results that the assay's baseline rests on",
                watch.Status.Learned,
                labels
            );
            yield return new(
                "stops.open",
                "Open stops on the release of the assay's results",
                stops.Count(stop => watch.Assay.IsListedAs(stop.Assay)),
                labels
            );
            foreach (var state in Enum.GetValues<WatchState>())
            {
                yield return new(
                    "assay.state",
                    "1 for the state of the watch on the assay",
                    state == watch.Status.State ? 1 : 0,
                    [.. labels, ("state", state.Name())]
                );
            }

            foreach (var signal in Enum.GetValues<DriftSignal>())
            {
                var own = watch.OpenAlarms.Where(alarm => alarm.Signal == signal && alarm.Concerns(name)).ToList();
                foreach (var state in new[] { AlarmState.Raised, AlarmState.Acknowledged })
                {
                    yield return new(
                        "alarms.open",
                        "Drift alarms",
                        own.Count(alarm => alarm.State == state),
                        [.. labels, ("signal", signal.Name()), ("state", state.Name())]
                    );
                }
            }
        }
    }

    private async Task<List<Reading>> ReadAsync(CancellationToken cancel)
    {
        var open = await stops.ListAsync(open: true, int.MaxValue, cancel);
        List<Reading> read =
        [
            new("quarantine.messages", "Messages in quarantine", await intake.QuarantinedAsync(cancel)),
            new(
                "recompute.patients",
                "Patients still to be assessed under the active pathways",
                await sweep.OwedAsync(cancel)
            ),
            .. (await damage.CountAsync(cancel)).Select(count => new Reading(
                "damaged.rows",
                "Stored rows that cannot be read, and patients and assays that cannot be worked on",
                count.Value,
                ("kind", count.Key.Name())
            )),
            .. (await board.AllAsync(default, default, cancel)).SelectMany(Of),
            .. (await board.WatchesAsync(cancel)).SelectMany(watch => Of(watch, open)),
            new(
                "fhir_server.types.failing",
                "Resource types whose catch-up a source's FHIR server refuses, or an outage holds up",
                (await catchUps.ListAsync(cancel)).Count(status => status.Cause is not null)
            ),
        ];
        var cursors = (await webhooks.ListAsync(cancel)).Select(hook =>
            (Name: $"webhook:{hook.Name}", Position: EventLog.Position(hook.Cursor) ?? 0)
        );
        foreach (
            var (name, position) in cursors.Append(
                ("bus", await log.PositionAsync(BusRelay.CursorOf(settings), cancel))
            )
        )
        {
            read.Add(
                new(
                    "subscriber.lag.events",
                    "Events that a subscriber has not passed",
                    await log.HeadAsync(cancel) - position,
                    ("subscriber", name)
                )
            );
            read.Add(
                new(
                    "subscriber.lag.seconds",
                    "The age of the oldest of them",
                    (database.Now - await log.NextTimeAsync(position, cancel))?.TotalSeconds ?? 0,
                    ("subscriber", name)
                )
            );
        }

        return read;
    }

    private sealed record Reading(string Name, string Help, double? Value, params (string Name, string Value)[] Labels)
    {
        public Measurement<double> ToMeasurement() =>
            new(Value ?? 0, Labels.Select(label => KeyValuePair.Create(label.Name, (object?)label.Value)));
    }
}
