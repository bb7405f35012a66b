using System.Diagnostics.Metrics;
using System.Net;
using DxDecision.Storage;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>
/// A store that answers reads and takes no writes shows in readiness and <c>store_up</c>, until it is mended.
/// </summary>
public class StoreHealthTests
{
    private static readonly (HttpStatusCode Ready, double StoreUp) Up = (HttpStatusCode.OK, 1);
    private static readonly (HttpStatusCode Ready, double StoreUp) Down = (HttpStatusCode.ServiceUnavailable, 0);

    [Fact]
    public async Task Sqlite_whose_files_cannot_grow()
    {
        // Past a process's limit on file size, a write fails as on a full disk, if the signal is ignored.
        var prlimit = Shell.Find("prlimit") ?? throw new MissingException("This test needs prlimit, from util-linux.");
        using var folder = new TempFolder();
        var pid = Path.Combine(folder.Path, "pid");
        var program = Path.Combine(AppContext.BaseDirectory, "dxdecision.dll");
        using var service = await new ServiceProcess(
            "--data",
            folder.Path,
            "--pathways",
            folder.Write("p.yaml", Pathway)
        )
        {
            Command = ["sh", "-c", "trap '' XFSZ; echo $$ > \"$0\"; exec dotnet \"$@\"", pid, program],
        }.StartAsync();
        async Task LimitFilesAsync(object bytes) =>
            await Shell.RunAsync(prlimit, "--pid", (await File.ReadAllTextAsync(pid)).Trim(), $"--fsize={bytes}:");

        await LimitFilesAsync(new FileInfo(Path.Combine(folder.Path, $"{Database.FileName}-wal")).Length);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.SendAsync(Marker("o", "p", 900))).StatusCode);
        Assert.False(await service.IsReadyAsync());
        Assert.Matches(@"dxdecision_store_up\S* 0\b", await service.Http.GetStringAsync("/metrics"));
        await Shell.UntilAsync(
            async () => !await service.IsReadyAsync() && service.Log.Contains("no writes", StringComparison.Ordinal),
            "a trial write to fail"
        );

        await LimitFilesAsync("unlimited");
        await Shell.UntilAsync(service.IsReadyAsync, "readiness, with no message sent");
        Assert.Matches(@"dxdecision_store_up\S* 1\b", await service.Http.GetStringAsync("/metrics"));
        Assert.Equal(HttpStatusCode.Created, (await service.SendAsync(Marker("o", "p", 900))).StatusCode);
    }

    [Fact]
    public async Task Postgres_that_is_read_only_shows_before_any_message_comes()
    {
        var database = await (await Servers.PostgresAsync()).NewDatabaseAsync();
        await using var service = await TestService.StartAsync(more: $"Postgres={database}");
        var admin = new PostgresAdmin(database);
        Assert.Equal(Up, await HealthAsync(service));

        await admin.MakeReadOnlyAsync();
        await Shell.UntilAsync(async () => await service.StatusAsync("intake") == HttpStatusCode.OK, "reads to work");
        Assert.Equal(Down, await HealthAsync(service));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await SendAsync(service));

        // Sessions that began meanwhile stay read-only.
        await admin.MakeWritableAsync();
        await Shell.UntilAsync(async () => await HealthAsync(service) == Up, "readiness");
        Assert.Equal(HttpStatusCode.Created, await SendAsync(service));
    }

    [Fact]
    public async Task Postgres_with_room_left_for_small_rows_only()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        var admin = new PostgresAdmin(service.StoreOptions[1]);
        await FillAsync(admin, "versions", when: "true");
        await FillAsync(admin, "pathway_samples", when: "length(NEW.text) > 8000");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, await SendAsync(service));
        Assert.Equal(Down, await HealthAsync(service));
        Assert.Equal(Down, await HealthAsync(service, secondsLater: 60));

        await admin.RunAsync("DROP FUNCTION no_room CASCADE");
        Assert.Equal(Up, await HealthAsync(service));
        Assert.Equal(0L, await admin.RunAsync("SELECT count(*) FROM pathway_samples WHERE version LIKE 'trial%'"));
    }

    [Fact]
    public async Task Postgres_with_no_room_in_one_table_shows_for_as_long_as_intake_is_refused()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        var admin = new PostgresAdmin(service.StoreOptions[1]);
        await FillAsync(admin, "versions", when: "true");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, await SendAsync(service));
        Assert.Equal(Down, await HealthAsync(service, secondsLater: 0));

        // A replica that is not ready may get no more messages, so a refusal must not stand for ever.
        Assert.Equal(Up, await HealthAsync(service, secondsLater: 60));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await SendAsync(service));
        Assert.Equal(Down, await HealthAsync(service, secondsLater: 0));

        await admin.RunAsync("DROP FUNCTION no_room CASCADE");
        Assert.Equal(HttpStatusCode.Created, await SendAsync(service));
        Assert.Equal(Up, await HealthAsync(service));
    }

    // The error that PostgreSQL gives when a table cannot be extended.
    private static Task<object> FillAsync(PostgresAdmin admin, string table, string when) =>
        admin.RunAsync(
            "CREATE OR REPLACE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'",
            $"CREATE TRIGGER no_room BEFORE INSERT ON {table} FOR EACH ROW WHEN ({when}) EXECUTE FUNCTION no_room()"
        );

    private static async Task<HttpStatusCode> SendAsync(TestService service) =>
        (await service.Http.PostAsync("/fhir", TestService.Body(Marker("o", "p", 900)))).StatusCode;

    // Services in one process share the page of metrics, so the gauge is read from this one's meter.
    private static async Task<(HttpStatusCode Ready, double StoreUp)> HealthAsync(
        TestService service,
        int secondsLater = 2
    )
    {
        service.Clock.Ahead += TimeSpan.FromSeconds(secondsLater);
        var ready = await service.StatusAsync("/health/ready");
        Assert.Equal(HttpStatusCode.OK, await service.StatusAsync("/metrics"));

        var own = service.Services.GetRequiredService<Meter>();
        var storeUp = double.NaN;
        using var listener = new MeterListener();
        listener.InstrumentPublished = (gauge, _) =>
        {
            if (gauge.Meter == own && gauge.Name == "dxdecision.store.up")
            {
                listener.EnableMeasurementEvents(gauge);
            }
        };
        listener.SetMeasurementEventCallback<double>((_, value, _, _) => storeUp = value);
        listener.Start();
        listener.RecordObservableInstruments();
        return (ready, storeUp);
    }
}
