using System.Data.Common;
using System.Text.RegularExpressions;

namespace DxDecision.Storage.Providers;

/// <summary>Reads libpq's URL form, which hosting services hand out and Npgsql does not take.</summary>
internal static partial class PostgresUrl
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
        ["target_session_attrs"] = "Target Session Attributes",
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
        var urls = OneForEachHost(text);
        var url = urls[0];
        var keywords = new DbConnectionStringBuilder();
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
        Set("Host", urls.Count == 1 ? url.IdnHost : string.Join(',', urls.Select(HostAndPort)));
        Set("Port", urls.Count == 1 && !url.IsDefaultPort ? $"{url.Port}" : null);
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

    // A Uri can have only one host.
    private static List<Uri> OneForEachHost(string text)
    {
        var parts = AroundHosts().Match(text).Groups;
        var hosts = parts["hosts"].Value.Split(',');
        return [.. hosts.Select(host => WellFormed($"{parts["before"]}{host}{parts["after"]}"))];
    }

    // A fragment would hide the parameters after it.
    private static Uri WellFormed(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Host.Length > 0 && url.Fragment.Length == 0
            ? url
            : throw new ArgumentException("The URL is malformed.");

    private static string HostAndPort(Uri url)
    {
        var host = url.HostNameType == UriHostNameType.IPv6 ? url.Host : url.IdnHost;
        return url.IsDefaultPort ? host : $"{host}:{url.Port}";
    }

    [GeneratedRegex("^(?<before>[^/]*//([^/?#]*@)?)(?<hosts>[^/?#]*)(?<after>.*)", RegexOptions.Singleline)]
    private static partial Regex AroundHosts();
}
