using System.Globalization;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;

namespace DxDecision.Service.Lots;

/// <param name="From">A date or a time. Without a zone, it is in the configured one.</param>
/// <param name="Device">Left out for all of the assay's analysers.</param>
/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
internal sealed record StatedLot(string? Lot, string? From, string? Device, string? By);

/// <summary>Checks what a caller says of a change of lot.</summary>
/// <param name="timeZone">The id of the lab's zone; UTC when there is none.</param>
internal sealed class LotEntryReader(string? timeZone)
{
    private const int MaxName = 120;
    private const int MaxSigner = 200;
    private const int FirstYear = 1900;
    private const int LastYear = 2200;

    private static readonly string[] Zoneless = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF"];
    private static readonly string[] Zoned = ["yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"];

    /// <param name="caller">The name on the credential, if there is one.</param>
    public LotNote Read(StatedLot stated, string? caller) =>
        new(
            Name(stated.Lot, "lot", MaxName),
            Start(stated.From),
            string.IsNullOrWhiteSpace(stated.Device) ? null : Name(stated.Device, "device", MaxName),
            caller ?? Name(stated.By, "by", MaxSigner)
        );

    private static string Name(string? text, string field, int maxLength)
    {
        var name = text?.Trim() ?? "";
        var isUsable = name.Length > 0 && name.Length <= maxLength && !name.Any(char.IsControl);
        return isUsable
            ? name
            : throw ApiException.BadRequest(
                $"`{field}` must have 1 to {maxLength} characters, and no control characters."
            );
    }

    private DateTimeOffset Start(string? text) =>
        Parse(text) is { Year: >= FirstYear and <= LastYear } start
            ? start.ToUniversalTime()
            : throw ApiException.BadRequest(
                $"`from` must be an ISO 8601 date or time from {FirstYear} to {LastYear}, "
                    + $"such as 2026-03-01 or 2026-03-01T08:30, not {Problem.Quote(text ?? "")}."
            );

    private DateTimeOffset? Parse(string? text)
    {
        var culture = CultureInfo.InvariantCulture;
        if (DateTime.TryParseExact(text, Zoneless, culture, DateTimeStyles.None, out var local))
        {
            var zone = string.IsNullOrEmpty(timeZone)
                ? TimeZoneInfo.Utc
                : TimeZoneInfo.FindSystemTimeZoneById(timeZone);
            return local.Year is >= FirstYear and <= LastYear ? new(local, zone.GetUtcOffset(local)) : null;
        }

        return DateTimeOffset.TryParseExact(text, Zoned, culture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;
    }
}
