using DxDecision.Core.Facts;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>One person in a locked cohort, with as much of the record as has been read.</summary>
/// <param name="id">The id that survives any merges.</param>
/// <param name="rows">One for each of the person's ids.</param>
internal sealed class Person(string id, List<PatientRow> rows)
{
    public string Id => id;

    public List<PatientRow> Rows => rows;

    public IEnumerable<string> Ids => rows.Select(row => row.Id);

    /// <summary>
    /// What is stored for them follows from the active pathways and today's date, but for this batch.
    /// </summary>
    public required bool IsUpToDate { get; init; }

    /// <summary>The current versions that have been read.</summary>
    public List<RecordVersion> Versions { get; } = [];

    public List<ResourceVersion> Current => Versions.ConvertAll(entry => entry.Version);

    public bool IsAmong(HashSet<string> ids) => rows.Exists(row => ids.Contains(row.Id));
}
