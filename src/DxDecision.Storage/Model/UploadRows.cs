using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>A file that waits between the steps of an upload. All of it is patient data, and is kept for an hour.</summary>
public sealed record UploadRow
{
    public required string Id { get; init; }

    public required string Kind { get; init; }

    /// <summary>Empty on a service without credentials.</summary>
    public required string Owner { get; init; }

    public required string Name { get; init; }

    /// <summary>In bytes, as it was sent.</summary>
    public long Length { get; init; }

    /// <summary>When its last step ended.</summary>
    public DateTimeOffset TouchedAt { get; init; }

    /// <summary>What was last chosen, as JSON.</summary>
    public string? Choices { get; init; }

    /// <summary>The job of its last preview, or of its load.</summary>
    public string? Job { get; init; }

    /// <summary>Its job is the load, whose id is the upload's.</summary>
    public bool IsConfirmed { get; init; }

    /// <summary>What that job came to, as JSON; null until it has ended.</summary>
    public string? Answer { get; init; }

    /// <summary>Eight bytes of a hash of each patient whom it names; null until it has been read through.</summary>
    public byte[]? Patients { get; init; }
}

/// <param name="Number">From 0.</param>
[PrimaryKey(nameof(Upload), nameof(Number))]
public sealed record UploadPartRow(string Upload, int Number, byte[] Content);
