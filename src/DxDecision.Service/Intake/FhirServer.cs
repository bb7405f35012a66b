using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Service.Hosting;
using Microsoft.Extensions.Http.Resilience;
using Polly;

namespace DxDecision.Service.Intake;

/// <summary>Reads from the FHIR server that the operator configured for a source, and from nowhere else.</summary>
internal sealed class FhirServer(HttpClient http, Uri baseUrl, FhirServerSettings server, ReadSettings reading)
{
    private const string ClientName = "fhir-server";

    /// <summary>By the server's clock, when it first answered this reader.</summary>
    public DateTimeOffset? FirstAnswered { get; private set; }

    public static void Register(IServiceCollection services) =>
        services
            .AddHttpClient(ClientName, client =>
                (client.Timeout, client.MaxResponseContentBufferSize) = (TimeSpan.FromMinutes(2), FhirLimits.BodyBytes)
            )
            .ConfigurePrimaryHttpMessageHandler(() =>
                new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false }
            )
            .RemoveAllLoggers()
            .AddResilienceHandler("retry", steps => steps
                    .AddRetry(
                        new HttpRetryStrategyOptions
                        {
                            MaxRetryAttempts = 3,
                            Delay = TimeSpan.FromMilliseconds(200),
                            BackoffType = DelayBackoffType.Exponential,
                        }
                    )
                    .AddTimeout(TimeSpan.FromSeconds(20)));

    /// <summary>Null when the source has no server.</summary>
    public static FhirServer? Of(string source, Settings settings, IHttpClientFactory clients) =>
        settings.Sources.GetValueOrDefault(source)?.FhirServer is { Url: { } url } server
            ? new(
                clients.CreateClient(ClientName),
                new Uri($"{url}".TrimEnd('/') + "/"),
                server,
                settings.Reading(source)
            )
            : null;

    /// <summary>The resource, or its deletion; null when the server has never had it.</summary>
    /// <exception cref="OutageException">The server cannot be read.</exception>
    public async Task<FhirMessage?> ReadAsync(string type, string id, CancellationToken cancel)
    {
        if (id is "." or ".." || !id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' or '_'))
        {
            return null;
        }

        var (status, body) = await GetAsync(new Uri(baseUrl, $"{type}/{id}"), cancel);
        return status switch
        {
            HttpStatusCode.NotFound => null,
            HttpStatusCode.Gone => FhirReader.Delete(type, id, reading),
            _ => FhirReader.Read(body, reading, target: (type, id)),
        };
    }

    /// <summary>Every resource of the types that can hold facts, or those changed since some time, a page at a time.</summary>
    /// <exception cref="OutageException">The server cannot be read to the end.</exception>
    public async IAsyncEnumerable<FhirMessage> SearchAsync(
        DateTimeOffset? since,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var changed = since is null
            ? ""
            : string.Create(CultureInfo.InvariantCulture, $"&_lastUpdated=ge{since.Value.UtcDateTime:s}Z");
        foreach (var type in FhirMessage.ResourceTypes)
        {
            HashSet<string> visited = [];
            for (var url = new Uri(baseUrl, $"{type}?_count=500{changed}"); url is not null; )
            {
                if (!visited.Add(url.AbsoluteUri))
                {
                    throw new OutageException("The FHIR server's pages link in a circle.");
                }

                var (status, body) = await GetAsync(url, cancel);
                if (status == HttpStatusCode.NotFound && visited.Count == 1 && type != "Observation")
                {
                    // The server does not keep this type.
                    break;
                }

                var page = FhirReader.Read(body, reading);
                yield return status == HttpStatusCode.OK && page.Shape == MessageShape.Bundle
                    ? page
                    : throw new OutageException(
                        $"The FHIR server answered a search for {type} with status {(int)status} and no Bundle."
                    );
                url = page.NextPage is null ? null : Within(page.NextPage);
            }
        }
    }

    // The bearer token goes with every request, so a next link must not lead anywhere else.
    private Uri Within(string link) =>
        Uri.TryCreate(baseUrl, link, out var url)
        && (url.GetLeftPart(UriPartial.Path) + "/").StartsWith(baseUrl.AbsoluteUri, StringComparison.Ordinal)
            ? url
            : throw new OutageException(
                $"The FHIR server's next page is not under {baseUrl.GetLeftPart(UriPartial.Path)}, so it was not read. Check the base URL that the server announces."
            );

    private async Task<(HttpStatusCode Status, byte[] Body)> GetAsync(Uri url, CancellationToken cancel)
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, url)
            {
                Headers = { { "Accept", "application/fhir+json" } },
            };
            var token = server.BearerTokenFile is { Length: > 0 } file
                ? (await File.ReadAllTextAsync(file, cancel)).Trim()
                : server.BearerToken;
            request.Headers.Authorization = string.IsNullOrEmpty(token) ? null : new("Bearer", token);
            using var response = await http.SendAsync(request, cancel);
            FirstAnswered ??= response.Headers.Date;
            return response.StatusCode is HttpStatusCode.OK or HttpStatusCode.NotFound or HttpStatusCode.Gone
                ? (response.StatusCode, await response.Content.ReadAsByteArrayAsync(cancel))
                : throw new OutageException($"The FHIR server answered with status {(int)response.StatusCode}.");
        }
        catch (Exception error)
            when (error is HttpRequestException or IOException or ExecutionRejectedException or TaskCanceledException
                && !cancel.IsCancellationRequested
            )
        {
            throw new OutageException($"The FHIR server cannot be read: {Problem.Cut(error.Message, 200)}", error);
        }
    }
}
