using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Resources;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;
using Spectre.Console;

namespace DxDecision.Service.Cli;

/// <summary>
/// The part of <c>import</c> that reads a source's FHIR server. A type that fails does not stop the others.
/// </summary>
internal sealed class ServerImport : IDisposable
{
    private readonly FhirServer server;
    private readonly ReadSettings reading;
    private readonly DateTimeOffset? since;

    /// <param name="since">Null for everything.</param>
    /// <exception cref="UsageException">The source has no server that can be used.</exception>
    public ServerImport(Settings settings, string source, DateTimeOffset? since)
    {
        if (settings.Sources.GetValueOrDefault(source)?.FhirServer is not { Url: not null } configured)
        {
            throw new UsageException(
                $"The source '{source}' has no server. Set DxDecision:Sources:{source}:FhirServer:Url."
            );
        }

        server = new(source, configured, TimeProvider.System);
        reading = settings.Reading(source);
        this.since = since;
    }

    /// <returns>A sentence for each cause that left some types unread.</returns>
    public async Task<IReadOnlyList<string>> ReadAsync(
        Func<IReadOnlyList<IntakeEntry>, Task> commit,
        ProgressContext progress,
        CancellationToken cancel
    )
    {
        var task = progress.AddTask("Reading the server").IsIndeterminate();
        List<(string Type, ServerException Cause)> unread = [];
        ServerException? failure = null;
        foreach (var type in FhirMessage.ResourceTypes)
        {
            if (failure is not { Fault.StopsAll: true })
            {
                failure = await ReadTypeAsync(type, commit, cancel);
            }

            if (failure is not null)
            {
                unread.Add((type, failure));
            }
        }

        task.Value = task.MaxValue;
        return
        [
            .. unread
                .GroupBy(each => each.Cause.InFull, each => each.Type)
                .Select(types => $"Not read to the end: {string.Join(", ", types)}. {types.Key}"),
        ];
    }

    public void Dispose() => server.Dispose();

    private async Task<ServerException?> ReadTypeAsync(
        string type,
        Func<IReadOnlyList<IntakeEntry>, Task> commit,
        CancellationToken cancel
    )
    {
        try
        {
            await foreach (var entries in new TypeSearch(server, type, since, reading).PagesAsync(cancel))
            {
                await commit(entries);
            }

            return null;
        }
        catch (ServerException failure)
        {
            return failure;
        }
    }
}
