using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace DxDecision.Testing;

/// <summary>The program as a process of its own, which can be killed and started again on the same port.</summary>
/// <param name="options">Those of <c>serve</c>, but for <c>--urls</c>.</param>
public sealed class ServiceProcess(params string[] options) : IDisposable
{
    private readonly ConcurrentQueue<string> log = [];
    private Process process;

    /// <summary>The program and its first arguments. By default, the build that lies beside the tests.</summary>
    public IReadOnlyList<string> Command { get; init; } =
    ["dotnet", Path.Combine(AppContext.BaseDirectory, "dxdecision.dll")];

    public IReadOnlyDictionary<string, string> Variables { get; init; }

    /// <summary>The working folder of the service, and of commands run beside it.</summary>
    public string Folder { get; set; }

    public HttpClient Http { get; } =
        new() { BaseAddress = new($"http://127.0.0.1:{Shell.FreePort()}"), Timeout = TimeSpan.FromSeconds(100) };

    /// <summary>Where it listens for HL7 v2; 0 for nowhere.</summary>
    public int MllpPort { get; init; }

    /// <summary>All that it has printed, over all its starts.</summary>
    public string Log => string.Join('\n', log);

    /// <summary>The most that it has had resident since its last start.</summary>
    public long PeakBytes
    {
        get
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
    }

    public Task<(int Code, string Output)> RunAsync(params string[] arguments) =>
        Shell.TryAsync(Command[0], [.. Command.Skip(1), .. arguments], Variables, Folder);

    /// <summary>Completes when it is ready.</summary>
    public async Task<ServiceProcess> StartAsync()
    {
        process?.Dispose();
        string[] mllp = MllpPort == 0 ? [] : ["--mllp", $"127.0.0.1:{MllpPort}"];
        process = Shell.Start(
            Command[0],
            [.. Command.Skip(1), "serve", "--urls", $"{Http.BaseAddress}", .. mllp, .. options],
            log.Enqueue,
            Variables,
            Folder
        );
        await Shell.UntilAsync(
            () =>
                process.HasExited ? throw new InvalidOperationException($"The service ended:\n{Log}") : IsReadyAsync(),
            "the service to be ready"
        );
        return this;
    }

    public async Task<bool> IsReadyAsync()
    {
        try
        {
            return (await Http.GetAsync("/health/ready")).IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    public async Task<JsonNode> GetAsync(string route) => JsonNode.Parse(await Http.GetStringAsync($"/api/v1/{route}"));

    public Task<HttpResponseMessage> SendAsync(object body) =>
        Http.PostAsync("/fhir", new StringContent(Make.Text(body), Encoding.UTF8, "application/fhir+ndjson"));

    /// <summary>SIGKILL.</summary>
    public Task KillAsync()
    {
        process.Kill(entireProcessTree: true);
        return process.WaitForExitAsync();
    }

    /// <summary>SIGTERM; gives the exit code.</summary>
    public async Task<int> TerminateAsync()
    {
        await Shell.RunAsync("sh", "-c", $"kill -TERM {process.Id}");
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(60));
        return process.ExitCode;
    }

    public void Dispose()
    {
        process?.Kill(entireProcessTree: true);
        process?.WaitForExit();
        process?.Dispose();
        Http.Dispose();
    }
}
