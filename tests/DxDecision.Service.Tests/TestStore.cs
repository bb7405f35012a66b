using System.Text;
using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Fhir;
using DxDecision.Hl7;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Model;
using DxDecision.Storage.Monitor;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Service.Tests;

/// <summary>A store with no service on it. A test takes each step of the background jobs itself.</summary>
public sealed class TestStore : IAsyncDisposable
{
    private TestStore(TempFolder folder, string postgres)
    {
        Folder = folder;
        Options = postgres is null ? ["--data", MigratedStore.DataIn(folder)] : ["--postgres", postgres];
        Database = postgres is null ? Database.Sqlite(Options[1], Clock) : Database.Postgres(postgres, Clock);
        Catalog = new(Database);
    }

    public TempFolder Folder { get; }

    /// <summary>The command-line options that name it.</summary>
    public IReadOnlyList<string> Options { get; }

    public ShiftedClock Clock { get; } = new();

    public Database Database { get; }

    public PathwayCatalog Catalog { get; }

    /// <param name="files">Pathways and lists of assays. With none, <see cref="Make.Pathway"/>.</param>
    public static async Task<TestStore> OpenAsync(Store kind = Store.Sqlite, params string[] files)
    {
        var folder = new TempFolder();
        var store = new TestStore(folder, await MigratedStore.CopyAsync(kind, folder));
        await store.ActivateAsync(files is [] ? [Make.Pathway] : files);
        return store;
    }

    public Task ActivateAsync(params string[] files) =>
        Catalog.LoadFolderAsync([.. files.Select(text => PathwayFile.Read(text).Definition)], default);

    /// <summary>Takes in FHIR or HL7 v2, each body in a transaction of its own. Gives the last one's outcomes.</summary>
    public Task<IReadOnlyList<IntakeOutcome>> SendAsync(params object[] bodies) => SendAsync(new(), bodies);

    /// <inheritdoc cref="SendAsync(object[])"/>
    public async Task<IReadOnlyList<IntakeOutcome>> SendAsync(ReadSettings from, params object[] bodies)
    {
        IReadOnlyList<EntryOutcome> outcomes = [];
        foreach (var body in bodies.Select(body => Encoding.UTF8.GetBytes(Make.Text(body))))
        {
            var entries = Hl7Reader.Recognises(body)
                ? [.. new Hl7Reader(from, new()).Read(body).SelectMany(message => message.Entries)]
                : FhirReader.Read(body, from).Entries;
            outcomes = (
                await new BatchWriter(Database, Catalog) { KeepsUnused = true }.CommitAsync(
                    [new(from.Source, entries)],
                    default
                )
            )[0];
        }

        return [.. outcomes.Select(outcome => outcome.Outcome)];
    }

    /// <summary>Runs the mender, the sweep and the monitor until none has more to do. Gives the damage met.</summary>
    public async Task<List<DamageRow>> SettleAsync()
    {
        var mender = new Mender(Database, Catalog);
        List<DamageRow> handled = [];
        for (var round = 0; round < 3; round++)
        {
            await mender.ListNoticedAsync(default);
            handled.AddRange(await mender.StepAsync(default));
            var sweep = new Sweep(Database, Catalog);
            while (await sweep.StepAsync(default) > 0) { }

            await MonitorAsync();
        }

        return handled;
    }

    /// <summary>One step of the drift monitor. False when nothing had changed.</summary>
    public Task<bool> MonitorAsync() => new DriftMonitor(Database, Catalog, new()).StepAsync(default);

    public async Task<AssayStatus> StatusAsync(string file, string assay)
    {
        var watched = (await Catalog.CurrentAsync(default)).Set.FindAssay(new Core.Pathways.AssayName(file, assay));
        return (await new Measurements(Database, new()).StatusesAsync([watched], default))[watched];
    }

    public Task<IReadOnlyList<Assessment>> AssessmentsAsync(string patient) =>
        new AssessmentQueries(Database).OfPatientsAsync([patient], default);

    public async Task<Assessment> OnlyAsync(string patient) => Assert.Single(await AssessmentsAsync(patient));

    public async Task<List<T>> ReadAsync<T>(Func<DxContext, IQueryable<T>> query)
    {
        await using var db = Database.Open();
        return await query(db).ToListAsync();
    }

    /// <summary>Runs a statement that must change some row.</summary>
    public async Task ChangeAsync(string sql)
    {
        await using var db = Database.Open();
        Assert.NotEqual(0, await db.Database.ExecuteSqlRawAsync(sql));
    }

    public Task<(int Code, string Output, string Error)> CliAsync(params string[] args) =>
        TestService.CliAsync([.. args, .. Options]);

    public async Task VerifyAsync() => Assert.Empty((await Recount.RunAsync(Database, default)).Examples);

    public async ValueTask DisposeAsync()
    {
        await Database.DisposeAsync();
        Folder.Dispose();
    }

    public async Task<List<Incident>> IncidentsAsync()
    {
        await using var db = Database.Open();
        return await IncidentStore.ReadAsync(db, db.Incidents, default);
    }
}
