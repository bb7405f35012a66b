using System.Net;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Fhir.Resources;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.FhirServers;

/// <summary>Reads from the FHIR server that the operator configured for a source, and from nowhere else.</summary>
internal sealed class FhirServer : IDisposable
{
    private readonly Uri baseUrl;
    private readonly ServerHttp http;
    private readonly SmartTokens? smart;

    /// <exception cref="UsageException">The settings, or a file that they name, cannot be used.</exception>
    public FhirServer(string source, FhirServerSettings settings, TimeProvider clock)
    {
        if (settings.Mistake() is { } mistake)
        {
            throw new UsageException($"Sources:{source}:FhirServer is wrong. {mistake}");
        }

        Settings = settings;
        baseUrl = new Uri(settings.Url!.AbsoluteUri.TrimEnd('/') + "/");
        http = new(settings.Tls);
        if (settings.Smart is { } client)
        {
            // A bad key stops the start, not the first read.
            SmartKey.Load(client).Dispose();
            smart = new(http, baseUrl, client, clock);
        }
    }

    public FhirServerSettings Settings { get; }

    /// <summary>The resource, or its deletion; null when the server has never had it.</summary>
    /// <exception cref="ServerException">The server refuses, or cannot be read.</exception>
    public async Task<FhirMessage?> ReadAsync(string type, string id, ReadSettings reading, CancellationToken cancel)
    {
        if (id is "." or ".." || !id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' or '_'))
        {
            return null;
        }

        var answer = await GetAsync($"{type}/{id}", cancel);
        return answer.Status switch
        {
            HttpStatusCode.OK => FhirReader.Read(answer.Body, reading, target: (type, id)),
            HttpStatusCode.NotFound => null,
            HttpStatusCode.Gone => FhirReader.Delete(type, id, reading),
            _ => throw new ServerException(ServerFault.Of(answer)),
        };
    }

    /// <param name="link">Relative to the server's base URL, or absolute and under it.</param>
    /// <exception cref="ServerException">The link leads elsewhere, no token can be had, or no answer came.</exception>
    public async Task<ServerAnswer> GetAsync(string link, CancellationToken cancel)
    {
        var url = Within(link);
        if (smart is null)
        {
            return await GetAsync(url, await FixedTokenAsync(cancel), cancel);
        }

        var token = await smart.GetAsync(rejected: null, cancel);
        var answer = await GetAsync(url, token, cancel);

        // A token can be revoked before it expires.
        return answer.Status == HttpStatusCode.Unauthorized
            ? await GetAsync(url, await smart.GetAsync(rejected: token, cancel), cancel)
            : answer;
    }

    public void Dispose()
    {
        smart?.Dispose();
        http.Dispose();
    }

    // The token goes with every request, so a link must not change the scheme, the host, the port or the base path.
    private Uri Within(string link) =>
        Uri.TryCreate(baseUrl, link, out var url)
        && (url.GetLeftPart(UriPartial.Path) + "/").StartsWith(baseUrl.AbsoluteUri, StringComparison.Ordinal)
            ? url
            : throw new ServerException(new(FaultKind.LinkElsewhere));

    private async Task<string?> FixedTokenAsync(CancellationToken cancel)
    {
        try
        {
            return Settings.BearerTokenFile is { Length: > 0 } file
                ? await File.ReadAllTextAsync(file, cancel)
                : Settings.BearerToken;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ServerException(new(FaultKind.CredentialUnreadable), error.Message);
        }
    }

    private Task<ServerAnswer> GetAsync(Uri url, string? token, CancellationToken cancel)
    {
        token = token?.Trim() ?? "";
        if (token.Any(char.IsControl))
        {
            throw new ServerException(new(FaultKind.CredentialUnreadable), "The token is not one line of text.");
        }

        HttpRequestMessage Request()
        {
            var request = new HttpRequestMessage(HttpMethod.Get, url);
            request.Headers.Accept.Add(new("application/fhir+json"));
            request.Headers.Authorization = token.Length == 0 ? null : new("Bearer", token);
            return request;
        }

        return http.SendAsync(Request, cancel);
    }
}
