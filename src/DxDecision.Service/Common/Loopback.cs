using System.Net;
using DxDecision.Core;

namespace DxDecision.Service.Common;

/// <summary>With no credentials the service is open, so it listens on loopback only.</summary>
internal static class Loopback
{
    public static bool Is(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Nobody on the network can read what goes there.</summary>
    public static bool IsPrivate(Uri? url) =>
        url is { IsAbsoluteUri: true }
        && (url.Scheme == Uri.UriSchemeHttps || (url.Scheme == Uri.UriSchemeHttp && Is(url.Host)));

    public static void RequireUrls(string urls, bool isClosed)
    {
        foreach (var url in urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            try
            {
                Require(BindingAddress.Parse(url).Host, isClosed);
            }
            catch (FormatException)
            {
                throw new UsageException($"'{url}' is not a URL such as {Product.DefaultUrl}.");
            }
        }
    }

    public static void Require(string? host, bool isClosed)
    {
        if (!isClosed && (host is null || !Is(host)))
        {
            throw new UsageException(
                $"Refusing to listen on '{host}': "
                    + "with no credentials configured, the service is open and serves loopback only. "
                    + "Create a key with `dxdecision keys create`."
            );
        }
    }
}
