using System.Net;
using System.Net.Security;
using DxDecision.Core;
using DxDecision.Hl7;
using DxDecision.Hl7.Syntax;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Hl7;

/// <summary>A listener's settings, checked and ready for use.</summary>
/// <param name="Networks">Empty to take a connection from anywhere.</param>
internal sealed record MllpEndpoint(
    string Name,
    IPEndPoint Address,
    IReadOnlyList<IPNetwork> Networks,
    SslServerAuthenticationOptions? Tls,
    Hl7Reader Reader,
    MllpSettings Settings
)
{
    public static MllpEndpoint Of(string name, MllpSettings listener, Settings settings)
    {
        var key = $"Mllp:{name}";
        if (settings.Demo)
        {
            throw new UsageException(
                "The demo holds only synthetic data, so it opens no MLLP listener. Leave out --demo."
            );
        }

        var source = Service.Configuration.Settings.SourceName(listener.Source ?? name)
            ?? throw new UsageException($"{key}:Source must be at most 100 printable ASCII characters.");
        if (
            listener
            is not {
                MaxConnections: > 0,
                FrameSeconds: > 0 and <= 3_600,
                MaxFrameBytes: > 0 and <= Hl7Limits.BodyBytes
            }
        )
        {
            throw new UsageException(
                $"{key} needs MaxConnections above 0, FrameSeconds from 1 to 3600, "
                    + $"and MaxFrameBytes from 1 to {Hl7Limits.BodyBytes}."
            );
        }

        var address = AddressOf(listener.Listen)
            ?? throw new UsageException(
                $"--mllp and {key}:Listen must read HOST:PORT, such as 127.0.0.1:2575. "
                    + "The host is an IP address, localhost or *."
            );
        var networks = NetworksOf(listener.AllowedNetworks, key);
        var tls = MllpTls.OptionsOf(listener.Tls, key);

        // MLLP has no credentials of its own, so an API key does nothing for it.
        var isGuarded = networks.Count > 0 || tls is { ClientCertificateRequired: true };
        if (!isGuarded && !IPAddress.IsLoopback(address.Address))
        {
            throw new UsageException(
                $"Refusing to listen for MLLP on {listener.Listen}: anyone who reaches it could send results. "
                    + $"Set {key}:AllowedNetworks, or {key}:Tls:CaFile for client certificates."
            );
        }

        return new(name, address, networks, tls, settings.Hl7Reader(source), listener);
    }

    public bool Allows(EndPoint? sender)
    {
        if (sender is not IPEndPoint { Address: var address })
        {
            return false;
        }

        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        return Networks.Count == 0 || Networks.Any(network => network.Contains(plain));
    }

    private static IPEndPoint? AddressOf(string? listen)
    {
        var colon = listen?.LastIndexOf(':') ?? -1;
        if (listen is null || colon < 0 || !ushort.TryParse(listen.AsSpan(colon + 1), out var port) || port == 0)
        {
            return null;
        }

        var host = listen[..colon].Trim().ToLowerInvariant() switch
        {
            "localhost" => IPAddress.Loopback,
            "*" or "+" => System.Net.Sockets.Socket.OSSupportsIPv6 ? IPAddress.IPv6Any : IPAddress.Any,
            var written => IPAddress.TryParse(written, out var parsed) ? parsed : null,
        };
        return host is null ? null : new(host, port);
    }

    private static List<IPNetwork> NetworksOf(string? list, string key)
    {
        var written = (list ?? "").Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries);
        return
        [
            .. written.Select(network =>
                NetworkOf(network)
                ?? throw new UsageException(
                    $"{key}:AllowedNetworks holds '{network}', "
                        + "which is neither an address nor a range such as 10.20.0.0/16."
                )
            ),
        ];
    }

    private static IPNetwork? NetworkOf(string written)
    {
        // The parser would also take "10" or "10.1" for an address.
        var isWhole =
            written.Contains(':', StringComparison.Ordinal) || written.Count(character => character == '.') == 3;
        if (isWhole && IPAddress.TryParse(written, out var single))
        {
            return new(single, single.GetAddressBytes().Length * 8);
        }

        return isWhole && IPNetwork.TryParse(written, out var range) ? range : null;
    }
}
