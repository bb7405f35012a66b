using System.Text.Json;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Model.Packing;

namespace DxDecision.Storage.Model;

/// <summary>
/// Reads what rows hold as JSON or packed. None of these fails on a damaged row: the context is told of it, and the
/// caller gets null or a stand-in, and goes on with the other rows.
/// </summary>
internal static class StoredContent
{
    private const string Lost = "What was recorded here is damaged, and cannot be read.";

    public static ResourceVersion Read(this DxContext db, VersionRow row)
    {
        var version = row.ToVersion();
        if (version.IsDamaged)
        {
            db.Notice(DamageRow.OfVersion(row));
        }

        return version;
    }

    /// <summary>The assessment, as JSON in UTF-8.</summary>
    public static byte[]? Read(this DxContext db, RevisionRow row, AssessmentPacker packer) =>
        db.Parse(() => packer.Unpack(row).ToArray(), () => DamageRow.OfRevision(row.EpisodeId, row.Revision));

    /// <summary>Also null for a row that has none.</summary>
    public static EpisodeVerification? Read(this DxContext db, EpisodeRow row) =>
        row.Verification is { } json
            ? db.Json<EpisodeVerification>(json, () => DamageRow.Of(DamageKind.Episode, "episodes", row.Id))
            : null;

    /// <summary>For a row that holds its own data.</summary>
    public static JsonElement? Read(this DxContext db, EventRow row) =>
        (JsonElement?)
            db.Parse<object>(
                () => JsonElement.Parse(row.Data!),
                () => DamageRow.Of(DamageKind.Event, "events", row.Position)
            );

    /// <summary>The monitor's saved state.</summary>
    public static string? Read(this DxContext db, CheckpointRow row) =>
        db.Parse(
            () => PackedText.Unpack(row.State),
            () =>
                DamageRow
                    .Of(DamageKind.ChartState, "checkpoints", row.Pathway, row.Test, row.Series.Name(), row.Block)
                    .In(row.Pathway, row.Test)
        );

    public static WatchProgress? Read(this DxContext db, AssayRow row) =>
        db.Json<WatchProgress>(row.Progress, () =>
            DamageRow.Of(DamageKind.ChartProgress, "assays", row.Pathway, row.Test).In(row.Pathway, row.Test)
        );

    public static List<DriftMark> Read(this DxContext db, DriftNoteRow row) =>
        db.Json<List<DriftMark>>(row.Marks, () => DamageRow.Of(DamageKind.ChartNote, "drift_notes", row.Id)) ?? [];

    public static MonitorAction? Read(this DxContext db, MonitorActionRow row) =>
        db.Json<MonitorAction>(row.Action, () =>
            DamageRow.Of(DamageKind.ChartAction, "monitor_actions", row.Id).In(row.Pathway, row.Test)
        );

    public static Alarm? Read(this DxContext db, AlarmRow row) =>
        db.Json<Alarm>(row.Alarm, () => DamageRow.Of(DamageKind.Alarm, "alarms", row.Id).In(row.Pathway, row.Test));

    /// <summary>Those that can be read.</summary>
    public static List<Alarm> Read(this DxContext db, IEnumerable<AlarmRow> rows) =>
        [.. rows.Select(row => db.Read(row)).OfType<Alarm>()];

    public static List<IncidentChange> Read(this DxContext db, IncidentRow row) =>
        db.Json<List<IncidentChange>>(row.History, () => DamageRow.Of(DamageKind.Incident, "incidents", row.Id))
        ?? [new(row.OpenedAt.UtcDateTime, row.State, null, Lost)];

    /// <summary>What people have said of a fault. If that is lost, the service's estimate stands until it is mended.</summary>
    public static FaultBounds ReadBounds(this DxContext db, IncidentRow row) =>
        (
            row.Bounds is null
                ? null
                : db.Json<FaultBounds>(row.Bounds, () => DamageRow.Of(DamageKind.Incident, "incidents", row.Id))
        ) ?? FaultBounds.None;

    /// <summary>Also null for a row that has none.</summary>
    public static FaultEstimate? ReadEstimate(this DxContext db, IncidentRow row) =>
        row.Estimate is null
            ? null
            : db.Json<FaultEstimate>(row.Estimate, () => DamageRow.Of(DamageKind.Incident, "incidents", row.Id));

    /// <summary>Oldest first, and at least one. An entry whose steps are lost is open again.</summary>
    public static List<RecallStep> Read(this DxContext db, RecallRow row) =>
        db.Json<List<RecallStep>>(row.Steps, () =>
            DamageRow.Of(DamageKind.Recall, "recalls", row.IncidentId, row.Entry)
        ) ?? [new(DateTime.UnixEpoch, "unknown", RecallStatus.Open, null, $"{Lost} It said: {row.Status.Name()}.")];

    private static T? Json<T>(this DxContext db, string json, Func<DamageRow> damage)
        where T : class => db.Parse(() => DxJson.Read<T>(json), damage);

    private static T? Parse<T>(this DxContext db, Func<T> parse, Func<DamageRow> damage)
        where T : class
    {
        var content = Unreadable.OrNull(parse);
        if (content is null)
        {
            db.Notice(damage());
        }

        return content;
    }
}
