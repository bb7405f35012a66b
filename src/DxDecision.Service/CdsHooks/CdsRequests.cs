using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Service.Common;
using DxDecision.Storage.Model;

namespace DxDecision.Service.CdsHooks;

internal sealed record HookCall(string? Hook, CallContext? Context);

internal sealed record CallContext(string? PatientId, IReadOnlyList<string?>? Selections, JsonElement DraftOrders);

/// <summary>
/// Reads what CDS clients send. Unlike the API's own bodies, theirs hold many fields that are of no use here.
/// </summary>
internal static class CdsRequests
{
    public static HookCall Call(JsonElement body) => Read<HookCall>(body);

    public static List<FeedbackRow> Feedback(JsonElement body, DateTimeOffset now) =>
        [
            .. (Read<FeedbackBody>(body).Feedback ?? throw ApiException.BadRequest("`feedback` is missing.")).Select(
                item =>
                    item is { Card: { } card, Outcome: "accepted" or "overridden" }
                        ? new FeedbackRow(
                            Text(card, 100)!,
                            StoredTime.Of(item.OutcomeTimestamp ?? now),
                            item.Outcome == "overridden",
                            Text(item.OverrideReason?.Reason?.Code, 100),
                            Text(item.OverrideReason?.UserComment, 2_000)
                        )
                        : throw ApiException.BadRequest(
                            "Each feedback needs a `card`, and an `outcome` of accepted or overridden."
                        )
            ),
        ];

    private static string? Text(string? text, int most) =>
        text is null ? null : Problem.Cut(text.Replace('\0', ' '), most);

    private static T Read<T>(JsonElement body)
    {
        try
        {
            return body.Deserialize<T>(JsonSerializerOptions.Web) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw ApiException.BadRequest($"The body is not as CDS Hooks 2.0 describes it, at {error.Path ?? "$"}.");
        }
    }

    private sealed record FeedbackBody(IReadOnlyList<FeedbackItem?>? Feedback);

    private sealed record FeedbackItem(
        string? Card,
        string? Outcome,
        DateTimeOffset? OutcomeTimestamp,
        OverrideReason? OverrideReason
    );

    private sealed record OverrideReason(Coding? Reason, string? UserComment);
}
