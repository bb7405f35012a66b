using System.Data.Common;
using Npgsql;

namespace DxDecision.Storage.Providers;

/// <summary>
/// A connection string that leads to the primary, and whose SSL mode gives the checks that it asks for. Left to itself,
/// Npgsql ignores <c>PGSSLMODE</c> and <c>Trust Server Certificate=false</c>, and ignores a root certificate below
/// <c>VerifyCA</c>.
/// </summary>
public sealed class PostgresConnection
{
    private const int DefaultConnectSeconds = 10;

    private readonly NpgsqlConnectionStringBuilder settings;

    private PostgresConnection(NpgsqlConnectionStringBuilder settings) => this.settings = settings;

    /// <summary>TLS is required, and the server's certificate must lead to a trusted root.</summary>
    public bool ChecksServer => settings.SslMode is SslMode.VerifyCA or SslMode.VerifyFull;

    /// <summary>The hosts without their ports, and without Unix sockets.</summary>
    public IEnumerable<string> NetworkHosts =>
        (settings.Host ?? "")
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(host => host[0] is not ('/' or '@'))
            .Select(host => Uri.TryCreate($"tcp://{host}", UriKind.Absolute, out var url) ? url.Host : host);

    /// <summary>How many seconds the server may take to answer; zero for no limit.</summary>
    public int CommandTimeout => settings.CommandTimeout;

    public string ConnectionString => settings.ConnectionString;

    /// <param name="text">Npgsql's keywords, or a <c>postgresql://</c> URL.</param>
    /// <param name="environment">Looks a variable up; by default in this process's environment.</param>
    /// <exception cref="ArgumentException">The text, or one of its settings, is not understood.</exception>
    public static PostgresConnection Parse(string text, Func<string, string?>? environment = null)
    {
        environment ??= Environment.GetEnvironmentVariable;
        var given = PostgresUrl.Is(text) ? PostgresUrl.Keywords(text) : new() { ConnectionString = text };
        var statedMode = Take(given, "SSL Mode") ?? environment("PGSSLMODE");
        var trustsAnyServer = Take(given, "Trust Server Certificate");

        var settings = new NpgsqlConnectionStringBuilder(given.ConnectionString);
        var namesRoot = !string.IsNullOrEmpty(settings.RootCertificate ?? environment("PGSSLROOTCERT"));
        var asksForCheck = bool.FalseString.Equals(trustsAnyServer, StringComparison.OrdinalIgnoreCase);
        settings.SslMode = ModeOf(statedMode) switch
        {
            null when namesRoot => SslMode.VerifyFull,
            null => SslMode.Prefer,
            SslMode.Require when asksForCheck => SslMode.VerifyFull,

            // As libpq does.
            SslMode.Require when namesRoot => SslMode.VerifyCA,
            { } stated => stated,
        };

        // After a command has timed out, Npgsql spends up to twice this on cancelling it. With its own 15 seconds, a
        // sender would wait over a minute for the refusal.
        if (!given.ContainsKey("Timeout"))
        {
            settings.Timeout = DefaultConnectSeconds;
        }

        // Replicas know each other's sessions by this name.
        if (string.IsNullOrEmpty(settings.ApplicationName))
        {
            settings.ApplicationName = environment("PGAPPNAME") is [_, ..] name ? name : "dxdecision";
        }

        settings.TargetSessionAttributes = TargetOf(settings, environment("PGTARGETSESSIONATTRS"));
        return new(settings);
    }

    // Npgsql would take the first host that answers, even a standby. With one host, it refuses any target but "any".
    private static string TargetOf(NpgsqlConnectionStringBuilder settings, string? variable)
    {
        var hasSeveralHosts = settings.Host?.Contains(',', StringComparison.Ordinal) == true;
        if (!hasSeveralHosts)
        {
            return "any";
        }

        var stated = settings.TargetSessionAttributes ?? variable;
        return string.IsNullOrEmpty(stated) ? "read-write" : stated;
    }

    // In Npgsql's spelling (VerifyFull) or libpq's (verify-full).
    private static SslMode? ModeOf(string? name)
    {
        if (string.IsNullOrEmpty(name))
        {
            return null;
        }

        var mode = Enum.Parse<SslMode>(name.Replace("-", "", StringComparison.Ordinal), ignoreCase: true);
        return Enum.IsDefined(mode) ? mode : throw new ArgumentException("The SSL mode is unknown.");
    }

    // Removes a keyword, which may be written with or without its spaces, and gives its value.
    private static string? Take(DbConnectionStringBuilder given, string keyword)
    {
        string[] spellings = [keyword, keyword.Replace(" ", "", StringComparison.Ordinal)];
        List<string> values = [.. spellings.Where(given.ContainsKey).Select(spelling => $"{given[spelling]}")];
        Array.ForEach(spellings, spelling => given.Remove(spelling));
        return values.Distinct(StringComparer.OrdinalIgnoreCase).Count() <= 1
            ? values.FirstOrDefault()
            : throw new ArgumentException($"{keyword} is given twice.");
    }
}
