using System.Collections.Concurrent;

namespace DxDecision.Storage.Model;

/// <summary>
/// Packs the JSON of assessments against the file of the pathway version that made them, so that a revision does not
/// repeat that file's titles, sources and ratios. The store keeps every version's file for good.
/// </summary>
internal sealed class AssessmentPacker
{
    // For a version whose file is not in the store.
    private static readonly Packer WithoutFile = new(format: 1, PackingDictionaries.Assessments, hasChecksum: true);

    // A version is a hash of its text, so it means the same in every store.
    private static readonly ConcurrentDictionary<string, Packer> Known = [];

    private readonly Dictionary<string, Packer> byVersion;

    private AssessmentPacker(Dictionary<string, Packer> byVersion) => this.byVersion = byVersion;

    /// <summary>A packer for the revisions of some pathway versions.</summary>
    public static async Task<AssessmentPacker> ForAsync(
        DxContext db,
        IEnumerable<string> versions,
        CancellationToken cancel
    )
    {
        var wanted = versions.ToHashSet();
        var unknown = wanted.Where(version => !Known.ContainsKey(version));
        foreach (var file in await db.Ask<PathwayRow>(nameof(PathwayRow.Version), unknown).RowsAsync(cancel))
        {
            Known.TryAdd(file.Version, new(format: 2, file.Text + PackingDictionaries.Assessments, hasChecksum: true));
        }

        return new(wanted.ToDictionary(version => version, version => Known.GetValueOrDefault(version, WithoutFile)));
    }

    public byte[] Pack(string pathwayVersion, string json) => byVersion[pathwayVersion].Pack(json);

    /// <summary>The revision's assessment, as JSON.</summary>
    public string Unpack(RevisionRow revision)
    {
        var wasPackedWithoutFile = revision.Content is [var format, ..] && format == WithoutFile.Format;
        var packer = wasPackedWithoutFile ? WithoutFile : byVersion[revision.PathwayVersion];
        return packer.Unpack(revision.Content);
    }
}
