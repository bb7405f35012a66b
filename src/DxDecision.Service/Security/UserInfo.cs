using System.Security.Claims;
using System.Text.Json;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;

namespace DxDecision.Service.Security;

/// <summary>
/// The provider's UserInfo endpoint. In the code flow, that is where OpenID Connect Core (5.4) puts a person's claims,
/// and the ID token may hold only their <c>sub</c>.
/// </summary>
internal static class UserInfo
{
    /// <summary>Adds what the endpoint says to the ID token's claims. A provider need not have one.</summary>
    /// <exception cref="HttpRequestException">The endpoint refuses, or speaks of someone else.</exception>
    public static async Task AddClaimsAsync(TokenValidatedContext signIn)
    {
        var cancel = signIn.HttpContext.RequestAborted;
        var provider = await signIn.Options.ConfigurationManager!.GetConfigurationAsync(cancel);
        if (string.IsNullOrEmpty(provider.UserInfoEndpoint) || signIn.Principal?.Identity is not ClaimsIdentity person)
        {
            return;
        }

        using var request = new HttpRequestMessage(HttpMethod.Get, provider.UserInfoEndpoint);
        request.Headers.Authorization = new("Bearer", signIn.TokenEndpointResponse?.AccessToken);
        using var response = await signIn.Options.Backchannel.SendAsync(request, cancel);
        var answer = await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonElement>(cancel);

        var isSamePerson = answer.TryGetProperty("sub", out var subject) && person.HasClaim("sub", $"{subject}");
        if (!isSamePerson)
        {
            throw new HttpRequestException("The UserInfo endpoint speaks of someone else than the ID token does.");
        }

        person.AddClaims(answer.EnumerateObject().SelectMany(ClaimsOf));
    }

    // As in a token, a list gives a claim for each item, and an object gives its JSON.
    private static IEnumerable<Claim> ClaimsOf(JsonProperty property)
    {
        JsonElement[] values =
            property.Value.ValueKind == JsonValueKind.Array ? [.. property.Value.EnumerateArray()] : [property.Value];
        return values
            .Where(value => value.ValueKind != JsonValueKind.Null)
            .Select(value => new Claim(property.Name, $"{value}"));
    }
}
