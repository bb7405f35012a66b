using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>How far a configured webhook has come. Its address and secret stay in the configuration.</summary>
/// <param name="Position">Of the last event that it is done with.</param>
/// <param name="Revision">Rises with each change, so that a delivery under way cannot undo an operator's.</param>
public sealed record WebhookRow([property: Key] string Name, long Position, long Revision)
{
    public bool IsDisabled { get; init; }

    /// <summary>In a row, of the next event.</summary>
    public int Failures { get; init; }

    public DateTimeOffset? NextAttemptAt { get; init; }

    public string? LastError { get; init; }

    public DateTimeOffset? LastDeliveredAt { get; init; }
}

/// <summary>A CDS Hooks card that was given to an EHR.</summary>
[Index(nameof(Patient))]
[Index(nameof(ShownAt))]
public sealed record CardRow(string Id, string Hook, string Pathway, string Patient, DateTimeOffset ShownAt);

/// <summary>What a clinician did with a card. The latest stands.</summary>
[PrimaryKey(nameof(CardId), nameof(At))]
public sealed record FeedbackRow(string CardId, DateTimeOffset At, bool IsOverride, string? Reason, string? Comment);
