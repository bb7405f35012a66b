using DxDecision.Hl7.Syntax;
using DxDecision.Service.Common;

namespace DxDecision.Service.Configuration;

/// <summary>What a sender is told while messages cannot be stored.</summary>
internal enum OutageAnswer
{
    /// <summary>Nothing, and the connection is closed. Every sender tries again after that.</summary>
    Close,

    /// <summary>AR or CR. Some senders try again after that, and some give the message up.</summary>
    Reject,
}

/// <summary>One listener for HL7 v2.</summary>
internal sealed class MllpSettings
{
    /// <summary>
    /// <c>HOST:PORT</c>, where the host is an IP address, <c>localhost</c>, or <c>*</c> for every address.
    /// </summary>
    public string? Listen { get; set; }

    /// <summary>The source that its messages belong to. By default, the listener's own name.</summary>
    public string? Source { get; set; }

    /// <summary>Addresses or CIDR ranges, with commas between them.</summary>
    public string? AllowedNetworks { get; set; }

    /// <summary>
    /// Its certificate turns TLS on. With a CA file, a sender needs a certificate from one of those authorities.
    /// </summary>
    public TlsSettings Tls { get; } = new();

    public int MaxConnections { get; set; } = 32;

    public int MaxFrameBytes { get; set; } = Hl7Limits.MessageBytes;

    /// <summary>How long a frame may take to arrive once it has begun, and an answer to be read.</summary>
    public int FrameSeconds { get; set; } = 60;

    public OutageAnswer OnOutage { get; set; } = OutageAnswer.Close;
}
