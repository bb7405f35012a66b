using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Intake;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Monitor;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Simulation;

/// <summary>
/// Synthetic history in a store of its own, which is deleted at the end, so that it can never meet real data.
/// </summary>
internal sealed class Demo(Database database, Lab lab, IntakePipeline pipeline, ILogger<Demo> logger)
    : Worker(database, logger)
{
    // The salt's results name no lot, so its lots come from the calendar.
    private const string Chemistry = """
        id: synthetic-chemistry
        title: Chemistry (synthetic)
        assays:
          - { id: salt, title: Blood salt, codes: ["urn:dxdecision:synthetic|salt"], unit: mmol/L, allowableBias: 2 }
          - { id: mineral, title: Blood mineral, codes: ["urn:dxdecision:synthetic|mineral"], unit: mmol/L }
        """;

    private static readonly ReadSettings Reading = new() { Source = "simulator" };

    public static IEnumerable<(string Name, string Text)> PathwayFiles =>
        Embedded.Names("synthetic/").Select(name => (name, Embedded.Text($"synthetic/{name}")));

    protected override TimeSpan Rest => TimeSpan.FromSeconds(5);

    public static void Register(IServiceCollection services, Settings settings)
    {
        if (!string.IsNullOrEmpty(settings.Postgres + settings.RabbitMq + settings.Pathways))
        {
            throw new UsageException(
                "--demo never touches a real database, broker or pathway folder. Leave those settings out."
            );
        }

        settings.LabName ??= "Demo lab";
        services
            .AddSingleton<Scratch>()
            .AddSingleton(provider => new Lab(
                new(provider.GetRequiredService<TimeProvider>().GetUtcNow()) { IsHospital = true }
            ))
            .AddHostedService<Demo>();
        services.AddSingleton(provider =>
            Database.Sqlite(provider.GetRequiredService<Scratch>().Folder, provider.GetRequiredService<TimeProvider>())
        );
    }

    public static async Task LoadAsync(IServiceProvider services, CancellationToken cancel)
    {
        var history = Task.Run(() => Read(services.GetRequiredService<Lab>().History()), cancel);
        await services.GetRequiredService<Database>().MigrateAsync(upgrade: true, cancel);
        var catalog = services.GetRequiredService<PathwayCatalog>();
        var files = PathwayFiles.Select(file => file.Text).Append(Chemistry).Append(FeverClinic.Pathway);
        await catalog.LoadFolderAsync([.. files.Select(text => PathwayFile.Read(text).Definition!)], cancel);

        var salt = (await catalog.CurrentAsync(cancel)).Set.FindAssay(new("synthetic-chemistry", "salt"))!;
        var now = services.GetRequiredService<Database>().Now;
        List<LotNote> lots =
        [
            new("E-71", now.AddDays(-101), null, "The simulator"),
            new("E-72", now.AddDays(-40), null, "The simulator"),
        ];
        await services.GetRequiredService<LotBook>().AddAsync(salt, lots, cancel);
        var writer = services.GetRequiredService<BatchWriter>();
        var clinic = new FeverClinic();
        var sites = new TwoSites(now);
        await writer.CommitAsync(
            [await history with { IsBackfill = true }, clinic.History(now), sites.History()],
            cancel
        );
        await writer.CommitAsync([sites.LatestControls()], cancel);
        await writer.CommitAsync(
            [await clinic.ReviewAsync(services.GetRequiredService<ReviewBook>(), now, cancel)],
            cancel
        );
        await services.GetRequiredService<ControlJudge>().StepAsync(cancel);
        await services.GetRequiredService<DriftMonitor>().StepAsync(cancel);
    }

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        await pipeline.SubmitAsync(Read(lab.Visit(Database.Now)), waitOutOutage: false, cancel);
        return false;
    }

    private static Submission Read(IEnumerable<JsonObject> resources) =>
        new(
            Reading.Source,
            [
                .. resources.SelectMany(resource =>
                    FhirReader.Read(Encoding.UTF8.GetBytes(resource.ToJsonString()), Reading).Entries
                ),
            ]
        );

    private sealed class Scratch : IDisposable
    {
        public string Folder { get; } = Directory.CreateTempSubdirectory("dxdecision-demo-").FullName;

        public void Dispose() => Directory.Delete(Folder, recursive: true);
    }
}
