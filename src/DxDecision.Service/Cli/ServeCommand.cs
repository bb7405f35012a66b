using System.CommandLine;
using DxDecision.Service.Common;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Cli;

internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Run the service")
        {
            SharedOptions.Text("--urls", "URL", $"Where to listen (default: {Product.DefaultUrl})"),
            SharedOptions.Text("--mllp", "HOST:PORT", "Where to listen for HL7 v2, such as 127.0.0.1:2575"),
            SharedOptions.Pathways(),
            SharedOptions.Text("--rabbitmq", "URI", "A RabbitMQ address, in place of the in-memory bus"),
            new Option<bool>("--demo")
            {
                Description = "Serve months of synthetic history, with one bad lot, from a throwaway store",
            },
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                EnsureEnoughThreads();
                await using var app = await ServiceHost.BuildAsync(parsed.Configuration(), TimeProvider.System, cancel);
                await app.RunAsync(cancel);
            }
        );
        return command;
    }

    // The pool begins with a thread for each core. On two cores, two background jobs could keep all intake waiting.
    private static void EnsureEnoughThreads()
    {
        const int LeastThreads = 4;
        ThreadPool.GetMinThreads(out var workers, out var completionPorts);
        ThreadPool.SetMinThreads(Math.Max(workers, LeastThreads), completionPorts);
    }
}
