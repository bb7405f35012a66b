using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>A FHIR server that searches by time and pages by offset, five resources a page.</summary>
public sealed class SearchableServer : IAsyncDisposable
{
    private const int PageSize = 5;
    private readonly DateTimeOffset origin = DateTimeOffset.UtcNow.AddHours(-2);
    private readonly ConcurrentDictionary<string, (JsonObject Resource, DateTimeOffset Updated)> resources = [];
    private LoopbackServer server;

    public string Url => $"{server.Url}/fhir";

    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>Medplum's is 10,000.</summary>
    public int MaxOffset { get; set; } = int.MaxValue;

    /// <summary>Whether a search is sorted as it asks. If not, the order is by id and nothing says so.</summary>
    public Func<HttpRequest, bool> Sorts { get; set; } = _ => true;

    /// <summary>Sees each request first. True when it has answered.</summary>
    public Func<HttpContext, Task<bool>> Intercept { get; set; } = _ => Task.FromResult(false);

    public static async Task<SearchableServer> StartAsync(X509Certificate2 certificate = null)
    {
        var searchable = new SearchableServer();
        searchable.server = await LoopbackServer.StartAsync(searchable.AnswerAsync, certificate);
        return searchable;
    }

    public static async Task<bool> RefuseAsync(HttpContext context, int status, string why = "")
    {
        context.Response.StatusCode = status;
        await context.Response.WriteAsync(
            Text(Json($"{{ 'resourceType': 'OperationOutcome', 'issue': [{{ 'details': {{ 'text': '{why}' }} }}] }}"))
        );
        return true;
    }

    /// <param name="second">When it was last updated, counted from two hours ago.</param>
    public void Put(JsonObject resource, int second)
    {
        var updated = origin.AddSeconds(second);
        resource = resource.With($"{{ 'meta': {{ 'lastUpdated': '{updated.UtcDateTime:O}' }} }}");
        resources[(string)resource["id"]] = (resource, updated);
    }

    /// <summary>One result for each patient, with ids in the order given.</summary>
    public void PutResults(IEnumerable<int> seconds)
    {
        foreach (var (i, second) in seconds.Index())
        {
            Put(Marker($"o{i:000}", $"p{i}", 900), second);
        }
    }

    /// <summary>The default source's settings for this server, with more under <c>FhirServer</c>.</summary>
    public string[] Settings(params string[] more) =>
        [.. more.Prepend("WaitSeconds=90").Prepend($"Url={Url}").Select(each => $"Sources:default:FhirServer:{each}")];

    /// <summary>Runs <c>import --from-server</c> into a service's store.</summary>
    public Task<(int Code, string Output, string Error)> ImportAsync(TestService service, params string[] more) =>
        TestService.CliAsync([
            "import",
            "--from-server",
            "--config",
            SettingsFile(service.Folder, more),
            .. service.StoreOptions,
        ]);

    public string SettingsFile(TempFolder folder, params string[] more)
    {
        JsonObject file = [];
        foreach (var setting in Settings(more).Select(setting => setting.Split('=', 2)))
        {
            file[$"DxDecision:{setting[0]}"] = setting[1];
        }

        return folder.Write("settings.json", Text(file));
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        var request = context.Request;
        Requests.Enqueue($"{request.Path}{request.QueryString}");
        if (await Intercept(context))
        {
            return;
        }

        var offset = int.Parse(request.Query["_offset"].FirstOrDefault() ?? "0", null);
        if (offset > MaxOffset)
        {
            await RefuseAsync(context, 400, "Search offset exceeds maximum");
            return;
        }

        var count = Math.Min(PageSize, int.Parse(request.Query["_count"], null));
        var matches = Search(request);
        var page = Bundle("searchset", matches.Skip(offset).Take(count).Select(match => match.DeepClone()));
        if (offset + count < matches.Count)
        {
            var next = $"{request.GetEncodedUrl().Split("&_offset")[0]}&_offset={offset + count}";
            page = page.With($"{{ 'link': [{{ 'relation': 'next', 'url': '{next}' }}] }}");
        }

        await context.Response.WriteAsync(Text(page));
    }

    private List<JsonObject> Search(HttpRequest request)
    {
        var since = request.Query["_lastUpdated"] is [{ } bound]
            ? DateTimeOffset.Parse(bound["ge".Length..], CultureInfo.InvariantCulture)
            : DateTimeOffset.MinValue;
        var matches = resources
            .Values.Where(each => request.Path == $"/fhir/{each.Resource["resourceType"]}" && each.Updated >= since)
            .OrderBy(each => (string)each.Resource["id"], StringComparer.Ordinal);
        var sorted = (Sorts(request) ? $"{request.Query["_sort"]}" : "") switch
        {
            "_lastUpdated" => matches.OrderBy(each => each.Updated),
            "-_lastUpdated" => matches.OrderByDescending(each => each.Updated),
            _ => matches,
        };
        return [.. sorted.Select(each => each.Resource)];
    }
}
