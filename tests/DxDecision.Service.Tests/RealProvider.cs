using System.Collections.Concurrent;
using System.Diagnostics;

namespace DxDecision.Service.Tests;

/// <summary>
/// npm's <c>oidc-provider</c>, as <c>tests/oidc-provider/server.js</c> sets it up. Its host is <c>localhost</c>, which
/// to a browser is another site than the service's <c>127.0.0.1</c>.
/// </summary>
public sealed class RealProvider : IDisposable
{
    public const string Secret = "for-tests-only";

    private readonly int port = Shell.FreePort();
    private readonly ConcurrentQueue<string> log = [];
    private Process process;

    public string Url => $"http://localhost:{port}";

    /// <summary>Starts it, with the console of a service as its client.</summary>
    public Task StartAsync(Uri service)
    {
        var folder = Repository.File("tests/oidc-provider");
        if (Shell.Find("node") is not { } node || !Directory.Exists(Path.Combine(folder, "node_modules")))
        {
            throw new MissingException("This test needs Node.js, and oidc-provider, which .ci/install gets.");
        }

        process = Shell.Start(node, ["server.js", $"{port}", $"{service}signin-oidc"], log.Enqueue, folder: folder);
        return Shell.UntilAsync(() => Task.FromResult(IsListening()), "the identity provider");
    }

    public void Dispose()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    private bool IsListening() =>
        process.HasExited
            ? throw new InvalidOperationException($"The identity provider ended:\n{string.Join('\n', log)}")
            : log.Contains("listening");
}
