using System.Globalization;
using System.Net;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.FhirServers;

/// <summary>
/// Gets access tokens as SMART Backend Services says, and keeps each until shortly before it expires.
/// </summary>
internal sealed class SmartTokens(ServerHttp http, Uri baseUrl, SmartSettings client, TimeProvider clock) : IDisposable
{
    private const int UsualLifeSeconds = 300;
    private static readonly TimeSpan RenewAhead = TimeSpan.FromMinutes(1);

    private readonly SemaphoreSlim turn = new(1);
    private string? token;
    private DateTimeOffset renewAt;

    /// <param name="rejected">A token that the server has just refused, and that must not be given again.</param>
    /// <exception cref="ServerException">No token can be had.</exception>
    public async Task<string> GetAsync(string? rejected, CancellationToken cancel)
    {
        await turn.WaitAsync(cancel);
        try
        {
            var asked = clock.GetUtcNow();
            if (token is null || token == rejected || asked >= renewAt)
            {
                token = null;
                (token, var life) = await RequestAsync(client.TokenUrl ?? await DiscoverAsync(cancel), cancel);
                renewAt = asked + (life > 2 * RenewAhead ? life - RenewAhead : life / 2);
            }

            return token;
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private async Task<Uri> DiscoverAsync(CancellationToken cancel)
    {
        var address = new Uri(baseUrl, ".well-known/smart-configuration");
        var answer = await http.SendAsync(
            () => new(HttpMethod.Get, address) { Headers = { { "Accept", "application/json" } } },
            cancel
        );
        if (answer.Status != HttpStatusCode.OK && !answer.IsLastingRefusal)
        {
            throw new ServerException(ServerFault.Of(answer));
        }

        // Only a server that is itself on plain loopback may send the assertion to plain loopback.
        return
            Uri.TryCreate(answer.Field("token_endpoint"), UriKind.Absolute, out var url)
            && Loopback.IsPrivate(url)
            && (url.Scheme == Uri.UriSchemeHttps || baseUrl.Scheme == Uri.UriSchemeHttp)
            ? url
            : throw new ServerException(new(FaultKind.NoTokenEndpoint));
    }

    private async Task<(string Token, TimeSpan Life)> RequestAsync(Uri tokenUrl, CancellationToken cancel)
    {
        var answer = await http.SendAsync(() => TokenRequest(tokenUrl), cancel);
        if (answer.Status != HttpStatusCode.OK || answer.Field("access_token") is not { Length: > 0 } granted)
        {
            throw new ServerException(new(FaultKind.TokenRefused, (int)answer.Status), answer.Field("error"));
        }

        var hasLife = int.TryParse(answer.Field("expires_in"), CultureInfo.InvariantCulture, out var seconds);
        return (granted, TimeSpan.FromSeconds(hasLife ? seconds : UsualLifeSeconds));
    }

    // Each attempt gets an assertion of its own, since a server refuses one that it has seen.
    private HttpRequestMessage TokenRequest(Uri tokenUrl) =>
        new(HttpMethod.Post, tokenUrl)
        {
            Headers = { { "Accept", "application/json" } },
            Content = new FormUrlEncodedContent([
                new("grant_type", "client_credentials"),
                new("scope", client.Scope),
                new("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"),
                new("client_assertion", Assertion(tokenUrl)),
            ]),
        };

    private string Assertion(Uri tokenUrl)
    {
        try
        {
            using var key = SmartKey.Load(client);
            return key.Assertion(tokenUrl, clock.GetUtcNow());
        }
        catch (UsageException unusable)
        {
            throw new ServerException(new(FaultKind.CredentialUnreadable), unusable.Message);
        }
    }
}
