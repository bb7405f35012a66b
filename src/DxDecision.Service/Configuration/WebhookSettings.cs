using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using DxDecision.Service.Common;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Configuration;

/// <summary>One destination. Only the operator's configuration can name one; no route does.</summary>
internal sealed class WebhookSettings
{
    private const string SecretPrefix = "whsec_";

    public Uri? Url { get; set; }

    public string? Secret { get; set; }

    /// <summary>Also signs, while the receiver changes over to the new one.</summary>
    public string? PreviousSecret { get; set; }

    public List<string> Types { get; } = [];

    public List<string> Pathways { get; } = [];

    public bool DecisionChanged { get; set; }

    public bool Backfill { get; set; } = true;

    private IEnumerable<string> Secrets =>
        string.IsNullOrEmpty(PreviousSecret) ? [Secret ?? ""] : [Secret ?? "", PreviousSecret];

    public EventFilter ToFilter() =>
        new(
            Types.Count == 0 ? null : [.. Types.SelectMany(EventFilter.TypesOf)],
            Pathways.Count == 0 ? null : Pathways,
            DecisionChanged,
            Backfill
        );

    /// <summary>The <c>webhook-signature</c> header of Standard Webhooks.</summary>
    public string Sign(string id, string timestamp, string body)
    {
        var signed = Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}");
        var keys = Secrets.Select(secret => Convert.FromBase64String(secret[SecretPrefix.Length..]));
        var signatures = keys.Select(key => Convert.ToBase64String(HMACSHA256.HashData(key, signed)));
        return string.Join(' ', signatures.Select(signature => $"v1,{signature}"));
    }

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake(string name)
    {
        if (!Loopback.IsPrivate(Url))
        {
            return $"The webhook {name} needs an https Url; http is for loopback only.";
        }

        if (
            !Secrets.All(secret =>
                secret.StartsWith(SecretPrefix, StringComparison.Ordinal)
                && Base64.IsValid(secret.AsSpan(SecretPrefix.Length), out var bytes)
                && bytes is >= 24 and <= 64
            )
        )
        {
            return $"The webhook {name} needs a Secret: {SecretPrefix} and then 24 to 64 random bytes in base64.";
        }

        return Types
            .Where(type => EventFilter.TypesOf(type).Count == 0)
            .Select(type => $"The webhook {name} asks for the unknown event type {type}.")
            .FirstOrDefault();
    }
}
