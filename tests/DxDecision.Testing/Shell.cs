using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace DxDecision.Testing;

public static class Shell
{
    private static int lastPort = 20_000 + (Environment.ProcessId % 100 * 100);

    /// <summary>
    /// Below the range that the system hands out to clients, so that it stays free while a server restarts.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref lastPort));
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }

    public static string Find(string program, params string[] otherFolders) =>
        otherFolders
            .Concat(Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator))
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);

    public static Process Start(
        string program,
        IEnumerable<string> arguments,
        Action<string> output,
        IReadOnlyDictionary<string, string> environment = null,
        string folder = null
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Path.GetTempPath(),
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        var process = Process.Start(start);
        process.OutputDataReceived += (_, line) => output(line.Data);
        process.ErrorDataReceived += (_, line) => output(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        return process;
    }

    /// <summary>The output of a program that must succeed.</summary>
    public static async Task<string> RunAsync(string program, params string[] arguments)
    {
        var (code, output) = await TryAsync(program, arguments);
        return code == 0
            ? output
            : throw new InvalidOperationException(
                $"{program} {string.Join(' ', arguments)} ended with {code}:\n{output}"
            );
    }

    public static async Task<(int Code, string Output)> TryAsync(
        string program,
        string[] arguments,
        IReadOnlyDictionary<string, string> environment = null,
        string folder = null
    )
    {
        System.Collections.Concurrent.ConcurrentQueue<string> lines = [];
        try
        {
            using var process = Start(program, arguments, lines.Enqueue, environment, folder);
            await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(10));
            return (process.ExitCode, string.Join('\n', lines.OfType<string>()));
        }
        catch (Win32Exception absent)
        {
            return (127, absent.Message);
        }
    }

    /// <summary>Waits for something that another process or a background job brings about.</summary>
    public static async Task UntilAsync(Func<Task<bool>> holds, string what, int seconds = 90)
    {
        var watch = Stopwatch.StartNew();
        while (!await holds())
        {
            if (watch.Elapsed.TotalSeconds > seconds)
            {
                throw new TimeoutException($"Gave up waiting for {what}.");
            }

            // Asking takes time from what is waited for, so a long wait asks less often.
            await Task.Delay((int)Math.Clamp(watch.ElapsedMilliseconds / 10, 40, 400));
        }
    }
}
