using System.Text.Json;
using DxDecision.Core.Incidents;

namespace DxDecision.Service.Incidents;

internal enum IncidentAction
{
    Acknowledge,
    Close,
    Reopen,
}

/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
/// <param name="As">For closing: <c>fault</c>, <c>false-alarm</c> or <c>new-baseline</c>.</param>
/// <param name="LeavePatientsOpen">For closing: do so although the recall is not settled.</param>
internal sealed record Handled(string? By, string? Reason, Closure As = Closure.Fault, bool LeavePatientsOpen = false);

/// <summary>What a person says of a fault. What is left out stays as it is.</summary>
internal record StatedFault
{
    /// <summary>A date or a time; UTC unless it has a zone.</summary>
    public string? Since { get; init; }

    /// <summary>The same. Empty for a fault that goes on.</summary>
    public string? Until { get; init; }

    /// <summary>Empty for any, as for the device and the site.</summary>
    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    /// <summary>A number in the assay's unit, or a share such as <c>"-6%"</c>.</summary>
    public JsonElement? Bias { get; init; }

    /// <summary>Forget what people have said before, and go by the service's estimate.</summary>
    public bool UseEstimate { get; init; }

    /// <summary>Who; a signed-in caller's own name stands instead.</summary>
    public string? By { get; init; }

    public string? Reason { get; init; }
}

internal sealed record NewIncident : StatedFault
{
    public string? Pathway { get; init; }

    public string? Test { get; init; }
}
