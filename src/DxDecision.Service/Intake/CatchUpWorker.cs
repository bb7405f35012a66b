using DxDecision.Fhir.Resources;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;
using DxDecision.Storage;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>
/// Reads what has changed on one FHIR server, on one replica at a time. Each type has a cursor of its own, which moves
/// only past what is committed. So a type that fails holds no other up, and loses nothing.
/// </summary>
internal sealed partial class CatchUpWorker(
    FhirServer server,
    SourceServers servers,
    Settings settings,
    CatchUpService service,
    CatchUpStates states,
    IntakePipeline pipeline,
    Database database,
    ILogger<CatchUpWorker> logger
) : Worker(database, logger)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    private DateTimeOffset retryAt;

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        var requested = service.Requested.Next;
        foreach (var state in await DueAsync(cancel))
        {
            await Database.LeadAsync($"catch-up.{state.Source}", () => LeadAsync(state.Source, cancel), cancel);
        }

        await Signal.WaitAsync(requested, CatchUpService.Poll, cancel);
        return true;
    }

    // Settings match a source's name in any case, and facts do not. So each spelling is caught up by itself.
    private async Task<List<CatchUpState>> DueAsync(CancellationToken cancel)
    {
        var mayRetry = Database.Now >= retryAt;
        var known = await states.ListAsync(cancel);
        return
        [
            .. known
                .Where(state => servers.Of(state.Source) == server)
                .Where(state => state.Requested > (mayRetry ? state.Served : state.Tried)),
        ];
    }

    private async Task<bool> LeadAsync(string source, CancellationToken cancel)
    {
        // Another replica may have done the work since it was found.
        if ((await DueAsync(cancel)).Find(due => due.Source == source) is not { } state)
        {
            return false;
        }

        var isServed = await ReadTypesAsync(state, cancel);
        if (!isServed)
        {
            retryAt = Database.Now + RetryAfter;
        }

        await states.EndRoundAsync(state, isServed, cancel);
        service.RoundEnded.Set();
        return true;
    }

    // False when an outage left something unread.
    private async Task<bool> ReadTypesAsync(CatchUpState state, CancellationToken cancel)
    {
        var isServed = true;
        ServerFault fault = default;
        foreach (var type in FhirMessage.ResourceTypes.Where(type => state.Of(type).Served < state.Requested))
        {
            if (!fault.StopsAll)
            {
                fault = await ReadTypeAsync(state, type, cancel);
            }

            if (fault.Kind != FaultKind.None)
            {
                await RecordAsync(state, type, fault, cancel);
                isServed &= fault.IsRefusal;
            }
        }

        return isServed;
    }

    // Gives what stopped it, if anything did.
    private async Task<ServerFault> ReadTypeAsync(CatchUpState state, string type, CancellationToken cancel)
    {
        var started = Database.Now;
        var before = state.Of(type);
        var saved = before.From;
        var search = new TypeSearch(server, type, before.From, settings.Reading(state.Source));
        DateTimeOffset Settled() => (search.Began ?? started) - CatchUpService.Overlap;

        try
        {
            await foreach (var entries in search.PagesAsync(cancel))
            {
                if (entries.Count > 0)
                {
                    await pipeline.SubmitAsync(new(state.Source, entries), waitOutOutage: false, cancel);
                }

                // A type that is not paged by time keeps its start, or goes back to it.
                var reached = search.Reached > Settled() ? Settled() : search.Reached ?? before.From;
                if (reached != saved)
                {
                    await states.SaveAsync(state.Source, type, new(reached, before.Served), cancel);
                    saved = reached;
                }
            }
        }
        catch (ServerException failure)
        {
            return failure.Fault;
        }

        await states.SaveAsync(state.Source, type, new(Settled(), state.Requested), cancel);
        return default;
    }

    private async Task RecordAsync(CatchUpState state, string type, ServerFault fault, CancellationToken cancel)
    {
        await states.SaveFaultAsync(state.Source, type, (int)fault.Kind, fault.Status, cancel);
        var isNew = state.Of(type).Fault != (int)fault.Kind;
        if (isNew)
        {
            LogFault(type, state.Source, fault.Explanation);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Type} was not read to the end for the source {Source}. {Cause}")]
    private partial void LogFault(string type, string source, string cause);
}
