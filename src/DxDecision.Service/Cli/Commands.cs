using System.CommandLine;
using System.Data.Common;
using System.Text.Encodings.Web;
using System.Text.Json;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Storage;

namespace DxDecision.Service.Cli;

/// <summary>The <c>dxdecision</c> command line.</summary>
internal static class Commands
{
    private static readonly JsonSerializerOptions Indented = new(DxJson.Options)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static async Task<int> RunAsync(string[] args, TextWriter output, TextWriter error)
    {
        var root = new RootCommand("Decision support and assay monitoring for lab results.")
        {
            ServeCommand.Create(),
            AssessCommand.Create(),
            new EvaluateCommand().Create(),
            new ImportCommand().Create(),
            LoadsCommand.Create(),
            ExportCommand.Create(),
            PathwaysCommand.Create(),
            AssaysCommand.Create(),
            BacktestCommand.Create(),
            RefitCommand.Create(),
            DetectabilityCommand.Create(),
            SimulateCommand.Create(),
            KeysCommand.Create(),
            SmartKeyCommand.Create(),
            StoreCommands.Erase(),
            StoreCommands.Verify(),
            StoreCommands.Migrate(),
        };
        try
        {
            // `serve` handles its own signals, so that it can drain.
            var timeout = args is ["serve", ..] ? (TimeSpan?)null : TimeSpan.FromSeconds(5);
            return await root.Parse(args)
                .InvokeAsync(
                    new()
                    {
                        Output = output,
                        Error = error,
                        EnableDefaultExceptionHandler = false,
                        ProcessTerminationTimeout = timeout,
                    }
                );
        }
        catch (OperationCanceledException)
        {
            return 130;
        }
        catch (Exception failure)
            when (failure
                    is UsageException
                        or StoreException
                        or OutageException
                        or IOException
                        or UnauthorizedAccessException
                        or InvalidDataException
            )
        {
            await error.WriteLineAsync(failure.Message);
            return 1;
        }
        catch (Exception failure) when ((failure as DbException ?? failure.InnerException as DbException) is { } cause)
        {
            await error.WriteLineAsync($"The database cannot be used: {cause.Message}");
            return 1;
        }
    }

    public static TextWriter Out(this ParseResult parsed) => parsed.InvocationConfiguration.Output;

    public static TextWriter Error(this ParseResult parsed) => parsed.InvocationConfiguration.Error;

    public static void WriteJson<T>(this ParseResult parsed, T value) =>
        parsed.Out().WriteLine(JsonSerializer.Serialize(value, Indented));
}
