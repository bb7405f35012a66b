using DxDecision.Fhir.Resources;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using DxDecision.Storage.Queries;
using Stopwatch = System.Diagnostics.Stopwatch;

namespace DxDecision.Service.FhirServers;

/// <summary>Takes requests to catch up with a FHIR server, and tells how each catch-up stands.</summary>
internal sealed class CatchUpService(Database database, CatchUpStates states, EventLog counters, SourceServers servers)
{
    /// <summary>
    /// A resource can be stamped before its transaction commits, so each search looks this much further back.
    /// </summary>
    public static readonly TimeSpan Overlap = TimeSpan.FromMinutes(2);

    /// <summary>Signals stay within a replica, so the others' work is looked for this often.</summary>
    public static readonly TimeSpan Poll = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan FirstLookBack = TimeSpan.FromDays(1);

    public Signal Requested { get; } = new();

    public Signal RoundEnded { get; } = new();

    /// <summary>
    /// Asks for a catch-up, and waits a little for it. It is done even if the wait or the process ends first.
    /// </summary>
    /// <exception cref="OutageException">
    /// The database is down, or the catch-up met an outage during the wait.
    /// </exception>
    public async Task RequestAsync(string source, TimeSpan patience, CancellationToken cancel)
    {
        try
        {
            var start = await FirstStartAsync(source, cancel);
            var request = await states.RequestAsync(source, FhirMessage.ResourceTypes, start, cancel);
            Requested.Set();
            await WaitAsync(source, request, patience, cancel);
        }
        catch (Exception error) when (error is not OutageException && database.IsOutage(error))
        {
            throw new OutageException("The database is unavailable.", error);
        }
    }

    /// <summary>Of each source that has a server and has asked for a catch-up.</summary>
    public async Task<IReadOnlyList<CatchUpStatus>> ListAsync(CancellationToken cancel)
    {
        var known = await states.ListAsync(cancel);
        return
        [
            .. known
                .Where(state => servers.Of(state.Source) is not null)
                .OrderBy(state => state.Source, StringComparer.Ordinal)
                .SelectMany(_ => FhirMessage.ResourceTypes, CatchUpStatus.Of),
        ];
    }

    // Release 0.1 kept one cursor for all of a source's types.
    private async Task<DateTimeOffset> FirstStartAsync(string source, CancellationToken cancel)
    {
        var ticks = await counters.PositionAsync($"fhir-server.{source}", cancel);
        return ticks > 0 ? new DateTimeOffset(ticks, TimeSpan.Zero) - Overlap : database.Now - FirstLookBack;
    }

    private async Task WaitAsync(string source, long request, TimeSpan patience, CancellationToken cancel)
    {
        for (var watch = Stopwatch.StartNew(); watch.Elapsed < patience; )
        {
            var ended = RoundEnded.Next;
            var state = (await states.ListAsync(cancel)).Single(known => known.Source == source);
            if (state.Served >= request)
            {
                return;
            }

            var outage = FhirMessage
                .ResourceTypes.Select(type => CatchUpStatus.Of(state, type))
                .FirstOrDefault(status => status.State == ReadState.Retrying);
            if (state.Tried >= request && outage is not null)
            {
                throw new OutageException($"{outage.Type}: {outage.Cause}");
            }

            await Signal.WaitAsync(ended, Poll, cancel);
        }
    }
}
