using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Storage.Batches;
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
    /// <param name="pathways">With the assays that the load is about to watch.</param>
    public static async Task<Lookalikes> FindAsync(ResultTable table, PathwaySet pathways, LoadRun run)
    {
        await new Sweep(run.Database, run.Catalog).FinishImportsAsync(run.Cancel);
        var found = new Lookalikes(pathways, table);
        if (table.Span is not var (first, last))
        {
            return found;
        }

        var codes = new TableCodes(pathways);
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

    // Some programs also write a whole number as 1042.0.
    private static string WithoutZeros(string id)
    {
        var start = id.LastIndexOfAny(['|', ':']) + 1;
        var end = id.EndsWith(".0", StringComparison.Ordinal) ? id.Length - 2 : id.Length;
        return id[..start] + id[start..end].TrimStart('0');
    }

    private static long IdOf(string key, string id, string? patient) =>
        patient is null ? StableId.Number(key) : StableId.Number(key, id, patient);

    // A result that no assay takes is known by its code, and its value is taken as it is written.
    private Twin TwinOf(ObservationFact result, string? patient, long id)
    {
        var assay = pathways.AssaysOf(result).ElementAtOrDefault(0);
        var sent = result.Measurements[0];
        var test = assay?.Key ?? StableId.Number([.. sent.Codes.Take(1).Select(code => code.Value.ToUpperInvariant())]);
        var reading = assay?.Read(result with { Status = "final" });
        var value = reading is null
            ? (double?)sent.Amount?.Stated ?? double.NaN
            : Twin.ValueOf(AssayMeasurement.ValueOf(reading), AssayMeasurement.KindOf(reading));
        var subject = result.Control is { } control
            ? Twin.SubjectOf(test, control.Level, result.Site, result.Device)
            : Twin.SubjectOf(test, patient);
        return new(subject, result.When.Start.UtcTicks, result.When.Precision == TimePrecision.Day, value, id);
    }

    private Resemblance Of(ResultRow row, StoredTwins among, Func<string, string?> spelling)
    {
        // A row that corrects or cancels a specimen's result finds that by itself.
        if (
            among.IsEmpty
            || row.Entry
                is not {
                    Amendment: RowAmendment { Set: null } places,
                    Version: { Facts: [ObservationFact result] } version
                }
        )
        {
            return Resemblance.None;
        }

        var patient = version.Patient is null ? null : spelling(version.Patient);
        List<long> ids = [.. places.Keys.Zip(places.Ids, (key, id) => IdOf(key, id, patient))];
        var resemblance = among.Take(TwinOf(result, patient, 0), ids, isNumbered: result.Specimen is null);
        return resemblance == Resemblance.SameValue && result.Rank == StatusRank.Withdrawn
            ? Resemblance.OtherValue
            : resemblance;
    }

    // Results that nothing uses yet have no measurement, but count as soon as their code is watched.
    private Task ReadDormantAsync(Func<string?, bool> isWanted, LoadRun run) =>
        new StoredBefore(run.Database).VisitDormantAsync(
            isWanted,
            version =>
                stored.AddRange(
                    from result in version.Facts.OfType<ObservationFact>()
                    where result is { StatusCounts: true, Time: not null }
                    select TwinOf(result, version.Patient, IdOf(version.Key, result.Id, version.Patient))
                ),
            run.Cancel
        );

    private async Task ReadControlsAsync(List<WatchedAssay> assays, LoadRun run)
    {
        await ReadDormantAsync(patient => patient is null, run);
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
        await ReadDormantAsync(patient => patient is not null && patients.Contains(patient), run);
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
