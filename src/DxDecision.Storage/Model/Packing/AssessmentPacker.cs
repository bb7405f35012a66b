using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Packs the JSON of assessments against the file and the <see cref="AssessmentSamples"/> of the pathway version that
/// made them, so that a revision does not repeat titles, sources and tables. The store keeps both for good.
/// </summary>
internal sealed class AssessmentPacker
{
    private const byte WithoutFile = 1;
    private const byte WithFile = 2;

    // A revision in this format also leaves out its id, which its row holds.
    private const byte WithSamples = 3;

    private static readonly Packer Fallback = new(WithoutFile, PackingDictionaries.Assessments, hasChecksum: true);

    // By store, and then by version, since two stores may hold different samples of one version.
    private static readonly ConditionalWeakTable<object, ConcurrentDictionary<string, Packers>> Known = [];

    private readonly ConcurrentDictionary<string, Packers> byVersion;

    private AssessmentPacker(ConcurrentDictionary<string, Packers> byVersion) => this.byVersion = byVersion;

    /// <summary>A packer for the revisions of some pathway versions.</summary>
    public static async Task<AssessmentPacker> ForAsync(
        DxContext db,
        IEnumerable<string> versions,
        CancellationToken cancel
    )
    {
        var known = Known.GetOrCreateValue(db.Store);
        var unknown = versions.Where(version => !known.ContainsKey(version)).ToHashSet();
        if (unknown.Count == 0)
        {
            return new(known);
        }

        var files = db.Ask<PathwayRow>(nameof(PathwayRow.Version), unknown);
        var samples = await db.Ask<SamplesRow>(nameof(SamplesRow.Version), unknown).RowsAsync(cancel);
        foreach (var file in await files.RowsAsync(cancel))
        {
            if (samples.Find(row => row.Version == file.Version) is { } own)
            {
                known.TryAdd(file.Version, new(file.Text + PackingDictionaries.Assessments, own.Text));
            }
        }

        return new(known);
    }

    public byte[] Pack(string id, string pathwayVersion, string json)
    {
        var opening = OpeningOf(id);
        return byVersion.TryGetValue(pathwayVersion, out var own) && json.StartsWith(opening, StringComparison.Ordinal)
            ? own.OfSamples.Pack(json[opening.Length..])
            : Fallback.Pack(json);
    }

    /// <summary>The revision's assessment, as JSON.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or its pathway version is missing.</exception>
    public string Unpack(RevisionRow revision) =>
        (revision.Content, byVersion.GetValueOrDefault(revision.PathwayVersion)) switch
        {
            ([WithSamples, ..], { } own) => OpeningOf(revision.EpisodeId) + own.OfSamples.Unpack(revision.Content),
            ([WithFile, ..], { } own) => own.OfFile.Unpack(revision.Content),
            _ => Fallback.Unpack(revision.Content),
        };

    private static string OpeningOf(string id) => $"{{\"id\":\"{id}\"";

    private sealed class Packers(string fileAndScraps, string samples)
    {
        public Packer OfFile { get; } = new(WithFile, fileAndScraps, hasChecksum: true);

        // Samples are much alike, and the lower levels take the first that matches instead of the best.
        public Packer OfSamples { get; } = new(WithSamples, fileAndScraps + samples, hasChecksum: true) { Level = 5 };
    }
}
