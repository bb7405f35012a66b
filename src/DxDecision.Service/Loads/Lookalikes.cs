using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Loads;
using DxDecision.Tables.Results;

namespace DxDecision.Service.Loads;

/// <summary>Sets a table's rows against the results that were stored before its load began. See <see cref="StoredTwins"/>.</summary>
internal sealed class Lookalikes
{
    private const string ZerosAdvice =
        "A spreadsheet drops such zeros. Export the ids as text, or undo the load that lost them.";

    // More than the widest gap between a written day and its time in UTC.
    private static readonly TimeSpan Margin = TimeSpan.FromDays(3);

    private readonly PathwaySet pathways;
    private readonly ResultTable table;
    private readonly List<Twin> stored = [];

    // By an id of the file that is new, the stored one that differs from it only in its leading zeros.
    private readonly Dictionary<string, string> respelt = [];
    private StoredTwins? twins;

    private Lookalikes(PathwaySet pathways, ResultTable table)
    {
        this.pathways = pathways;
        this.table = table;
    }

    public IEnumerable<string> Notes =>
        respelt.Count == 0
            ? []
            :
            [
                $"{table.File}: The ids of {Wording.Count(respelt.Count, "new patient")} differ from stored ones only in their leading zeros. {ZerosAdvice}",
            ];

    /// <exception cref="UsageException">The file and the store spell the same patients' ids in different ways.</exception>
    public static async Task<Lookalikes> FindAsync(ResultTable table, LoadRun run)
    {
        var found = new Lookalikes(run.Pathways, table);
        if (table.Span is not var (first, last))
        {
            return found;
        }

        var codes = new TableCodes(run.Pathways);
        var meanings = table.Codes.SelectMany(seen => codes.Meanings(seen.Code)).ToList();
        var assays = run.Pathways.Assays.Where(assay => assay.Reader.Codes.HasAny(meanings)).ToList();
        var period = (
            new DateTimeOffset(first, TimeSpan.Zero) - Margin,
            new DateTimeOffset(last, TimeSpan.Zero) + Margin
        );
        await (table.IsOfControls ? found.ReadControlsAsync(assays, run) : found.ReadResultsAsync(assays, period, run));
        found.RefuseLostZeros(codes);
        return found;
    }

    /// <summary>Call once for each row, in the order of the file.</summary>
    public Resemblance Of(ResultRow row) => Of(row, twins ??= new(stored), patient => patient);

    private static string WithoutZeros(string id)
    {
        var start = id.LastIndexOfAny(['|', ':']) + 1;
        return id[..start] + id[start..].TrimStart('0');
    }

    private Resemblance Of(ResultRow row, StoredTwins among, Func<string, string?> spelling)
    {
        if (
            among.IsEmpty
            || row.Entry is not { Amendment: RowAmendment places, Version: { Facts: [ObservationFact result] } version }
            || pathways.AssaysOf(result) is not [var assay, ..]
        )
        {
            return Resemblance.None;
        }

        var reading = assay.Read(result with { Status = "final" });
        var value = Twin.ValueOf(AssayMeasurement.ValueOf(reading), AssayMeasurement.KindOf(reading));
        var patient = version.Patient is null ? null : spelling(version.Patient);
        var subject = result.Control is { } control
            ? Twin.SubjectOf(assay.Key, control.Level, result.Site, result.Device)
            : Twin.SubjectOf(assay.Key, patient);
        List<long> ids =
        [
            .. places.Keys.Zip(places.Ids, (key, id) =>
                result.Control is null ? StableId.Number(key, id, patient) : StableId.Number(key)
            ),
        ];
        var resemblance = among.Take(
            new(subject, result.When.Start.UtcTicks, result.When.Precision == TimePrecision.Day, value, 0),
            ids
        );
        return (resemblance, result.Rank) switch
        {
            // A correction finds its original by the specimen's number. Nothing else can reach another identity.
            (Resemblance.OtherValue, StatusRank.Corrected) when result.Specimen is not null => Resemblance.None,
            (Resemblance.SameValue, StatusRank.Withdrawn) => Resemblance.OtherValue,
            _ => resemblance,
        };
    }

    private async Task ReadControlsAsync(List<WatchedAssay> assays, LoadRun run)
    {
        foreach (var assay in assays)
        {
            var series = await new ControlBook(run.Database, run.Catalog).ReadAsync(assay, run.Cancel);
            stored.AddRange(
                from control in series.Results
                let kind = control.Answer is { } answer
                    ? AssayMeasurement.KindOf(Reading.Of(answer))
                    : ResultKind.Number
                let subject = Twin.SubjectOf(assay.Key, control.Level, control.Site, control.Device)
                select new Twin(
                    subject,
                    control.Time.Ticks,
                    IsDateOnly: false,
                    Twin.ValueOf(control.Value, kind),
                    StableId.Number(control.Id)
                )
            );
        }
    }

    private async Task ReadResultsAsync(
        List<WatchedAssay> assays,
        (DateTimeOffset From, DateTimeOffset To) period,
        LoadRun run
    )
    {
        var before = new StoredBefore(run.Database);
        HashSet<string> patients = [.. table.Patients];
        await FindRespeltAsync(patients, before, run.Cancel);
        patients.UnionWith(respelt.Values);
        foreach (var assay in assays)
        {
            await before.VisitMeasurementsAsync(
                assay,
                period.From,
                period.To,
                row =>
                {
                    if (patients.Contains(row.Patient))
                    {
                        var value = Twin.ValueOf(row.Value, (ResultKind)row.Kind);
                        stored.Add(
                            new(
                                Twin.SubjectOf(assay.Key, row.Patient),
                                row.Time.UtcTicks,
                                row.IsDateOnly,
                                value,
                                row.Id
                            )
                        );
                    }
                },
                run.Cancel
            );
        }
    }

    private async Task FindRespeltAsync(HashSet<string> patients, StoredBefore before, CancellationToken cancel)
    {
        var bySpelling = patients.DistinctBy(WithoutZeros).ToDictionary(WithoutZeros);
        HashSet<string> known = [];
        await before.VisitPatientsAsync(
            id =>
            {
                if (patients.Contains(id))
                {
                    known.Add(id);
                }
                else if (bySpelling.TryGetValue(WithoutZeros(id), out var own))
                {
                    respelt[own] = id;
                }
            },
            cancel
        );
        foreach (var id in known)
        {
            respelt.Remove(id);
        }
    }

    // The ids alone could be different people's. With the same result at the same time, they are not.
    private void RefuseLostZeros(TableCodes codes)
    {
        if (respelt.Count == 0 || stored.Count == 0)
        {
            return;
        }

        var among = new StoredTwins(stored);
        var rows = table.Read(codes).Where(row => row.Entry?.Version?.Patient is { } id && respelt.ContainsKey(id));
        if (rows.FirstOrDefault(row => Of(row, among, respelt.GetValueOrDefault) == Resemblance.SameValue) is { } same)
        {
            throw new UsageException(
                $"{table.File}:{same.Cells.Line}: This result is stored already, for a patient whose id differs only in its leading zeros. {ZerosAdvice}"
            );
        }
    }
}
