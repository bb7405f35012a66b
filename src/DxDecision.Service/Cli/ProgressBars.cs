using Spectre.Console;

namespace DxDecision.Service.Cli;

/// <summary>Shows how far a long command has come.</summary>
internal static class ProgressBars
{
    private static readonly TimeSpan RedrawEvery = TimeSpan.FromMilliseconds(100);

    // Spectre's own redrawing thread can outlive work that ends quickly, and then writes to an output that is closed.
    public static Task ShowAsync(TextWriter output, Func<ProgressContext, Task> work) =>
        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(output) })
            .Progress()
            .AutoRefresh(false)
            .StartAsync(progress => RedrawUntilDoneAsync(progress, Task.Run(() => work(progress))));

    private static async Task RedrawUntilDoneAsync(ProgressContext progress, Task working)
    {
        while (!working.IsCompleted)
        {
            await working.WaitAsync(RedrawEvery).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            progress.Refresh();
        }

        await working;
    }
}
