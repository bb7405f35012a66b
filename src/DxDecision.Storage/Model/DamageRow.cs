using System.ComponentModel.DataAnnotations;
using DxDecision.Core;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Model;

/// <summary>What is damaged. The names are stored, and public.</summary>
public enum DamageKind
{
    /// <summary>A version of a resource.</summary>
    Fact,

    /// <summary>A patient who cannot be assessed, for a cause that is no unreadable row.</summary>
    Patient,

    /// <summary>An assay that cannot be replayed or checked for silence, for a cause that is no unreadable row.</summary>
    Assay,
    Revision,

    /// <summary>What verified an episode.</summary>
    Episode,
    Event,

    /// <summary>A checkpoint.</summary>
    ChartState,

    /// <summary>How far the watch on an assay had come.</summary>
    ChartProgress,

    /// <summary>A note of which series have changed.</summary>
    ChartNote,

    /// <summary>What a person decided about a chart.</summary>
    ChartAction,
    Alarm,

    /// <summary>An incident's history.</summary>
    Incident,

    /// <summary>What was recorded on an entry of a recall list.</summary>
    Recall,
}

/// <summary>Something that was found damaged, until it is mended or gone. It names no patient.</summary>
/// <param name="Name">The table and the row's key, such as <c>versions/KEY/1</c>.</param>
/// <param name="Key">The first column of the row's key.</param>
public sealed record DamageRow([property: Key] string Name, DamageKind Kind, string Key)
{
    /// <summary>With <see cref="Test"/>, the assay whose charts it concerns.</summary>
    public string? Pathway { get; init; }

    public string? Test { get; init; }

    public DateTimeOffset FoundAt { get; init; }

    /// <summary>The type and place of a failure, for the log.</summary>
    public string? Failure { get; init; }

    /// <summary>The service has done what it can about it.</summary>
    public bool IsHandled { get; init; }

    internal static DamageRow Of(DamageKind kind, string table, params object[] key) =>
        new($"{table}/{string.Join('/', key)}", kind, $"{key[0]}");

    internal static DamageRow OfVersion(VersionRow row) => Of(DamageKind.Fact, "versions", row.Key, row.Arrival);

    internal static DamageRow OfRevision(string episode, int revision) =>
        Of(DamageKind.Revision, "revisions", episode, revision);

    internal static DamageRow OfPatient(string id) => Of(DamageKind.Patient, "patients", StableId.Of(id));

    internal static DamageRow OfSeries(AssayName assay, Series series) =>
        Of(DamageKind.Assay, "charts", assay.Pathway, assay.Test, series.Name()).In(assay.Pathway, assay.Test);

    internal static DamageRow OfSilence(AssayName assay) =>
        Of(DamageKind.Assay, "charts", assay.Pathway, assay.Test, "silence").In(assay.Pathway, assay.Test);

    internal DamageRow In(string pathway, string test) => this with { Pathway = pathway, Test = test };

    internal DamageRow Because(Exception error) => this with { Failure = Failures.Redacted(error) };
}
