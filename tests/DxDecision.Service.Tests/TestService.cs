using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Service.Cli;
using DxDecision.Service.Hosting;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

[assembly: AssemblyFixture(typeof(Servers))]

namespace DxDecision.Service.Tests;

public enum Store
{
    Sqlite,
    Postgres,
}

/// <summary>The real service in this process, on a loopback port, with a store of its own.</summary>
public sealed class TestService : IAsyncDisposable
{
    private readonly TempFolder folder = new();
    private readonly Dictionary<string, string> settings = new()
    {
        ["Urls"] = "http://127.0.0.1:0",
        ["Logging:LogLevel:Default"] = "Error",
    };
    private WebApplication app;

    public HttpClient Http { get; private set; }

    public ShiftedClock Clock { get; } = new();

    public TempFolder Folder => folder;

    public IServiceProvider Services => app.Services;

    /// <summary>The command-line options that name this service's store.</summary>
    public IReadOnlyList<string> StoreOptions =>
        settings.TryGetValue("DxDecision:Postgres", out var postgres)
            ? ["--postgres", postgres]
            : ["--data", settings["DxDecision:Data"]];

    /// <param name="pathway">Null for the starters.</param>
    /// <param name="more">Settings under <c>DxDecision</c>, each <c>key=value</c>.</param>
    public static async Task<TestService> StartAsync(
        Store store = Store.Sqlite,
        string pathway = Make.Pathway,
        params string[] more
    )
    {
        var service = new TestService();
        service.settings["DxDecision:Data"] = MigratedStore.DataIn(service.folder);
        service.settings["DxDecision:Pathways"] = pathway is null
            ? null
            : Path.GetDirectoryName(service.folder.Write("pathways/one.yaml", pathway));
        if (await MigratedStore.CopyAsync(store, service.folder) is { } postgres)
        {
            service.settings["DxDecision:Postgres"] = postgres;
        }

        await service.RestartAsync(more);
        return service;
    }

    /// <summary>
    /// A service, not yet started, on a copy of the store that a release wrote. See <c>tests/stores/write</c>.
    /// </summary>
    public static async Task<TestService> OnReleasedStoreAsync(Store store, string release)
    {
        var service = new TestService();
        service.settings["DxDecision:Data"] = MigratedStore.DataIn(service.folder);
        var name = store == Store.Sqlite ? "sqlite.db.gz" : "postgres.sql.gz";
        await using var packed = new GZipStream(
            File.OpenRead(Repository.File($"tests/stores/{release}/{name}")),
            CompressionMode.Decompress
        );
        using var content = new MemoryStream();
        await packed.CopyToAsync(content);
        if (store == Store.Sqlite)
        {
            service.folder.Write($"data/{Database.FileName}", content.ToArray());
        }
        else
        {
            var dump = Encoding.UTF8.GetString(content.ToArray());
            service.settings["DxDecision:Postgres"] = await (await Servers.PostgresAsync()).RestoreAsync(dump);
        }

        return service;
    }

    public static async Task<(int Code, string Output, string Error)> CliAsync(params string[] args)
    {
        await using StringWriter output = new(),
            error = new();
        return (await Commands.RunAsync(args, output, error), output.ToString(), error.ToString());
    }

    public static StringContent Body(object body, string type = "application/fhir+json") =>
        new(Make.Text(body), Encoding.UTF8, type);

    /// <summary>Another replica on the same database.</summary>
    public async Task<TestService> ReplicaAsync()
    {
        var replica = new TestService();
        settings.ToList().ForEach(setting => replica.settings[setting.Key] = setting.Value);
        await replica.RestartAsync();
        return replica;
    }

    public async Task RestartAsync(params string[] more)
    {
        await StopAsync();
        more.Select(setting => setting.Split('=', 2))
            .ToList()
            .ForEach(setting => settings[$"DxDecision:{setting[0]}"] = setting[1]);
        app = await ServiceHost.BuildAsync(
            new ConfigurationBuilder().AddInMemoryCollection(settings).Build(),
            Clock,
            CancellationToken.None
        );
        await app.StartAsync();
        Http = new(new HttpClientHandler { AllowAutoRedirect = false, CheckCertificateRevocationList = true })
        {
            BaseAddress = new(app.Urls.First()),
        };
        await Shell.UntilAsync(
            async () => (await Http.GetAsync("/health/ready")).IsSuccessStatusCode,
            "the service to be ready"
        );
    }

    /// <summary>Makes a key, which closes the service.</summary>
    public async Task<string> KeyAsync(string name, string rights, params string[] options)
    {
        var (code, key, error) = await CliAsync([
            "keys",
            "create",
            name,
            "--rights",
            rights,
            .. options,
            .. StoreOptions,
        ]);
        Assert.True(code == 0, error);
        await Services.GetRequiredService<Security.KeyRing>().ReadAsync(CancellationToken.None);
        return key.Trim();
    }

    /// <summary>Makes this the bearer token of later requests; null for none.</summary>
    public TestService As(string token)
    {
        Http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
        return this;
    }

    public async Task StopAsync()
    {
        if (app is not null)
        {
            Http?.Dispose();
            await app.StopAsync();
            await app.DisposeAsync();
            app = null;
        }
    }

    /// <summary>Posts each body to <c>/fhir</c>; gives the last answer.</summary>
    public async Task<JsonNode> SendAsync(params object[] bodies)
    {
        JsonNode answer = null;
        foreach (var body in bodies)
        {
            answer = await ReadAsync(await Http.PostAsync("/fhir", Body(body)));
        }

        return answer;
    }

    public async Task<JsonNode> GetAsync(string route) =>
        await ReadAsync(await Http.GetAsync(route.StartsWith('/') ? route : $"/api/v1/{route}"));

    public async Task<JsonNode> PostAsync(string route, string json = "{}") =>
        await ReadAsync(await Http.PostAsync($"/api/v1/{route}", Body(Make.Json(json), "application/json")));

    public async Task<JsonNode> PutAsync(string route, string json) =>
        await ReadAsync(await Http.PutAsync($"/api/v1/{route}", Body(Make.Json(json), "application/json")));

    /// <summary>Posts a console form, as a browser on that site would.</summary>
    public async Task<HttpResponseMessage> PostFormAsync(string path, string fields, string site = "same-origin")
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path)
        {
            Content = Body(fields, "application/x-www-form-urlencoded"),
            Headers = { { "Sec-Fetch-Site", site } },
        };
        return await Http.SendAsync(request);
    }

    public async Task<HttpStatusCode> StatusAsync(string route) =>
        (await Http.GetAsync(route.StartsWith('/') ? route : $"/api/v1/{route}")).StatusCode;

    public async Task<JsonArray> AssessmentsAsync(string patient) =>
        (await GetAsync($"patients/{Uri.EscapeDataString(patient)}/assessments")).AsArray();

    public async Task<JsonArray> EventsAsync(string after = "") =>
        (await GetAsync($"events?limit=5000&after={after}"))["events"].AsArray();

    /// <summary>tp, fp, fn, tn, unverified positive and negative, indeterminate.</summary>
    public async Task<IReadOnlyList<long>> CountsAsync(string query = "", string assay = "example/tests/marker")
    {
        var counts = (await GetAsync($"pathways/{assay}/accuracy?{query}"))["counts"];
        return
        [
            .. "tp fp fn tn unverifiedPositive unverifiedNegative indeterminate"
                .Split(' ')
                .Select(cell => (long)counts[cell]),
        ];
    }

    public Task RecomputedAsync() =>
        Shell.UntilAsync(async () => (int)(await GetAsync("recompute"))["patientsOwed"] == 0, "the recompute");

    /// <summary>Completes when the drift monitor has dealt with every result so far.</summary>
    public Task MonitoredAsync() =>
        Shell.UntilAsync(
            async () =>
            {
                await using var db = Services.GetRequiredService<Database>().Open();
                return !await db.ControlNotes.AnyAsync() && !await db.DriftNotes.AnyAsync();
            },
            "the drift monitor"
        );

    public async Task VerifyAsync() =>
        Assert.Empty(
            (await Recount.RunAsync(Services.GetRequiredService<Database>(), CancellationToken.None)).Examples
        );

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        folder.Dispose();
    }

    private static async Task<JsonNode> ReadAsync(HttpResponseMessage response)
    {
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{response.StatusCode}: {text}");
        return text.Length == 0 ? null : JsonNode.Parse(text);
    }
}

internal static class JsonExtensions
{
    /// <summary>One field of each item, as text; the path may hold dots.</summary>
    public static IReadOnlyList<string> Each(this JsonNode items, string path) =>
        [.. items.AsArray().Select(item => path.Split('.').Aggregate(item, (node, name) => node?[name])?.ToString())];
}
