using System.Diagnostics.CodeAnalysis;
using DxDecision.Core;
using DxDecision.Storage;

namespace DxDecision.Service.Common;

/// <summary>
/// A background job that does a step at a time, rests when there is nothing to do, and outlives any failure.
/// </summary>
internal abstract partial class Worker(Database database, ILogger logger) : BackgroundService
{
    // Events that come during it are taken together, so that a busy feed does not cost a step for each.
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(25);

    protected Database Database => database;

    protected virtual TimeSpan Rest => TimeSpan.FromSeconds(1);

    /// <summary>New events end the rest early.</summary>
    protected virtual bool WakesOnEvents => false;

    /// <summary>True when more work may be waiting.</summary>
    protected abstract Task<bool> StepAsync(CancellationToken cancel);

    [SuppressMessage("Design", "CA1031", Justification = "The job must go on after any failure.")]
    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (var failures = 0; !stoppingToken.IsCancellationRequested; )
        {
            try
            {
                await Task.Delay(TimeSpan.FromSeconds(Math.Min(failures * 0.5, 5)), stoppingToken);
                var grew = database.LogGrew.Next;
                var more = await StepAsync(stoppingToken);
                failures = 0;
                if (!more)
                {
                    await RestAsync(grew, stoppingToken);
                }
            }
            catch (Exception error)
            {
                if (failures++ % 20 == 0 && !stoppingToken.IsCancellationRequested)
                {
                    LogFailure(
                        logger,
                        database.IsOutage(error) || error is OutageException ? error.Message : Failures.Redacted(error)
                    );
                }
            }
        }
    }

    private Task RestAsync(Task logGrew, CancellationToken cancel) =>
        WakesOnEvents
            ? Signal.WaitAsync(logGrew, ShortestRest, Rest, cancel)
            : Task.Delay(Rest, database.Clock, cancel);

    [LoggerMessage(LogLevel.Warning, "The job will try again: {Failure}")]
    private static partial void LogFailure(ILogger logger, string failure);
}

internal static class Workers
{
    /// <summary>One instance, which runs in the background and can also be asked for.</summary>
    public static IServiceCollection AddWorker<T>(this IServiceCollection services)
        where T : class, IHostedService =>
        services.AddSingleton<T>().AddHostedService(provider => provider.GetRequiredService<T>());
}
