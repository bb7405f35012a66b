using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Providers;

namespace DxDecision.Service.Hosting;

/// <summary>
/// Names each connection that leaves the machine without checked TLS, as the operator may choose on a closed network.
/// </summary>
internal static partial class ConnectionWarnings
{
    public static void Log(Settings settings, ILogger logger)
    {
        foreach (var warning in Of(settings))
        {
            LogWarning(logger, warning);
        }
    }

    public static IEnumerable<string> Of(Settings settings)
    {
        if (!string.IsNullOrEmpty(settings.Postgres) && !IsPrivate(PostgresConnection.Parse(settings.Postgres)))
        {
            yield return "The connection to PostgreSQL may be in clear, or to an impostor. Add SSL Mode=VerifyFull.";
        }

        if (Broker.Of(settings) is { UsesTls: false } broker && !Loopback.Is(broker.Address.Host))
        {
            yield return "The connection to RabbitMQ is in clear, password included. Use amqps://.";
        }

        if (settings.OtlpEndpoint is { } collector && !Loopback.IsPrivate(collector))
        {
            yield return "Traces go to the collector in clear. Use an https OtlpEndpoint.";
        }

        foreach (var (source, own) in settings.Sources)
        {
            if (own.FhirServer?.Url is { } server && !Loopback.IsPrivate(server))
            {
                yield return $"The FHIR server of '{source}' is read in clear, token included. Use an https Url.";
            }
        }
    }

    private static bool IsPrivate(PostgresConnection connection) =>
        connection.ChecksServer || connection.NetworkHosts.All(Loopback.Is);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger logger, string warning);
}
