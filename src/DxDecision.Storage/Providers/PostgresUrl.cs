using System.Data.Common;

namespace DxDecision.Storage.Providers;

/// <summary>Reads libpq's URL form, which hosting services hand out and Npgsql does not take.</summary>
internal static class PostgresUrl
{
    private static readonly Dictionary<string, string> KeywordOfParameter = new(StringComparer.Ordinal)
    {
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["channel_binding"] = "Channel Binding",
        ["gssencmode"] = "GSS Encryption Mode",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["options"] = "Options",
        ["user"] = "Username",
        ["password"] = "Password",
    };

    public static bool Is(string text) =>
        text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="ArgumentException">The URL is malformed, or has a parameter that would be lost.</exception>
    public static DbConnectionStringBuilder Keywords(string text)
    {
        // A fragment would hide the parameters after it.
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Host.Length == 0 || url.Fragment.Length > 0)
        {
            throw new ArgumentException("The URL is malformed.");
        }

        var keywords = new DbConnectionStringBuilder { ["Host"] = url.IdnHost };
        void Set(string keyword, string? escaped)
        {
            if (!string.IsNullOrEmpty(escaped))
            {
                keywords[keyword] = Uri.UnescapeDataString(escaped);
            }
        }

        var credentials = url.UserInfo.Split(':', 2);
        Set("Username", credentials[0]);
        Set("Password", credentials.ElementAtOrDefault(1));
        Set("Port", url.IsDefaultPort ? null : $"{url.Port}");
        Set("Database", url.AbsolutePath.TrimStart('/'));
        foreach (var parameter in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (
                parameter.Split('=', 2) is not [var name, [_, ..] value]
                || !KeywordOfParameter.TryGetValue(name, out var keyword)
            )
            {
                throw new ArgumentException("The URL has a parameter that is unknown or empty.");
            }

            Set(keyword, value);
        }

        return keywords;
    }
}
