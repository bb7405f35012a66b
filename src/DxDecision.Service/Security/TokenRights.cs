using System.Security.Claims;
using System.Text.Json;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Security;

/// <summary>
/// Reads the rights in an identity provider's token. A role is given to its holder, but a scope is given to a client,
/// and often to anyone who signs in there and asks. So where there are roles, a person's scopes grant nothing.
/// </summary>
internal static class TokenRights
{
    private const string Prefix = "dxdecision.";
    private const string Roles = "roles";

    // Keycloak's claims: { "roles": [...] }, and the same under the id of each client.
    private const string RealmAccess = "realm_access";
    private const string ResourceAccess = "resource_access";

    public static IEnumerable<Right> Of(ClaimsPrincipal token, OidcSettings oidc)
    {
        var requiresRoles = oidc.RequireRoles
            ?? token.HasClaim(claim => claim.Type is Roles or RealmAccess or ResourceAccess);
        var scopes = !requiresRoles || IsProgram(token) ? Words(token, "scope", "scp") : [];
        var names = RolesOf(token, oidc)
            .Concat(scopes)
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal));
        return Rights.Parse(names.Select(name => name[Prefix.Length..]));
    }

    // A role at another client is that client's business, whatever it is called.
    private static IEnumerable<string> RolesOf(ClaimsPrincipal token, OidcSettings oidc)
    {
        var ownClients = new[] { oidc.Audience, oidc.ClientId }.OfType<string>();
        return Words(token, Roles)
            .Concat(ListAt(token, RealmAccess, Roles))
            .Concat(ownClients.SelectMany(client => ListAt(token, ResourceAccess, client, Roles)));
    }

    // A token of the client credentials grant. Whatever is not known to be one is a person's.
    private static bool IsProgram(ClaimsPrincipal token)
    {
        var subject = token.FindFirstValue("sub");
        var user = token.FindFirstValue("preferred_username");
        var client = token.FindFirstValue("client_id")
            ?? token.FindFirstValue("clientId")
            ?? token.FindFirstValue("cid");
        if (client is null)
        {
            return token.HasClaim("gty", "client-credentials");
        }

        var namesNobody = subject is null && user is null;
        var isServiceAccount = $"service-account-{client}".Equals(user, StringComparison.OrdinalIgnoreCase);
        return namesNobody || subject == client || isServiceAccount;
    }

    private static IEnumerable<string> Words(ClaimsPrincipal token, params string[] types) =>
        token.FindAll(claim => types.Contains(claim.Type)).SelectMany(claim => claim.Value.Split(' '));

    // Empty when the claim is absent, or has another shape.
    private static List<string> ListAt(ClaimsPrincipal token, string claim, params string[] path)
    {
        try
        {
            using var document = JsonDocument.Parse(token.FindFirstValue(claim) ?? "{}");
            var element = document.RootElement;
            foreach (var name in path)
            {
                if (element.ValueKind != JsonValueKind.Object || !element.TryGetProperty(name, out element))
                {
                    return [];
                }
            }

            return element.ValueKind == JsonValueKind.Array
                ? [.. element.EnumerateArray().Select(item => $"{item}")]
                : [];
        }
        catch (JsonException)
        {
            return [];
        }
    }
}
