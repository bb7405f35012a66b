using System.Text;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Events;

/// <summary>Makes the events that subscribers get from the rows of the log.</summary>
internal static class LoggedEvents
{
    /// <summary>For a row that holds its own data.</summary>
    public static LoggedEvent Of(EventRow row, JsonElement data) =>
        new(
            row.Position,
            row.Patient,
            new DxEvent
            {
                // After an erasure or a restore, an episode's revisions begin again.
                Id = StableId.Of(row.Type, row.Subject, $"{row.Revision}", $"{row.Time.UtcTicks}"),
                Type = row.Type,
                Subject = row.Subject,
                Time = row.Time.UtcDateTime,
                Sequence = EventLog.Cursor(row.Position),
                Pathway = row.Pathway,
                Backfill = row.IsBackfill,
                Data = data,
            }
        );

    /// <summary>For a row that names a revision. It is given the warnings that its episode now has.</summary>
    /// <param name="assessment">The revision's JSON.</param>
    public static LoggedEvent OfAssessment(EventRow row, ReadOnlySpan<byte> assessment, RecallWarnings warnings) =>
        Of(
            row,
            DataOf(
                row,
                warnings.Concern(row.Subject)
                    ? DxJson.WriteUtf8(warnings.On(DxJson.Read<Assessment>(assessment)))
                    : assessment
            )
        );

    /// <summary>
    /// For a row whose revision is lost. An update is left out, since a later event has overtaken it. A withdrawal is the
    /// last word on its assessment, so it is sent with what the row holds.
    /// </summary>
    public static LoggedEvent? WithoutRevision(EventRow row)
    {
        if (row.Type != EventTypes.AssessmentWithdrawn)
        {
            return null;
        }

        var remains = new
        {
            Id = row.Subject,
            row.Patient,
            row.Pathway,
            row.Revision,
            row.Decision,
        };
        return Of(row, DataOf(row, DxJson.WriteUtf8(remains)));
    }

    // The stored assessment is extended as text: parsing it into objects and back would double the cost of publishing.
    private static JsonElement DataOf(EventRow row, ReadOnlySpan<byte> assessment)
    {
        var replacedBy = row.ReplacedBy is null ? "" : $",\"replacedBy\":\"{row.ReplacedBy}\"";
        var newEnd = $",\"previousDecision\":{DxJson.Write(row.PreviousDecision)}{replacedBy}}}";
        byte[] data = [.. assessment[..^1], .. Encoding.UTF8.GetBytes(newEnd)];
        return JsonElement.Parse(data);
    }
}
