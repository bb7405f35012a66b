using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text;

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

        // Samples that were missing may have come since.
        var unknown = versions.Where(version => known.GetValueOrDefault(version)?.OfSamples is null).ToHashSet();
        if (unknown.Count == 0)
        {
            return new(known);
        }

        var files = db.Ask<PathwayRow>(nameof(PathwayRow.Version), unknown);
        var samples = await db.Ask<SamplesRow>(nameof(SamplesRow.Version), unknown).RowsAsync(cancel);
        foreach (var file in await files.RowsAsync(cancel))
        {
            var own = known.GetOrAdd(file.Version, _ => new(file.Text + PackingDictionaries.Assessments));
            if (samples.Find(row => row.Version == file.Version) is { } found)
            {
                own.Add(found);
            }
        }

        return new(known);
    }

    public byte[] Pack(string id, string pathwayVersion, ReadOnlySpan<byte> json)
    {
        var own = byVersion.GetValueOrDefault(pathwayVersion);
        var opening = OpeningOf(id);
        return own?.OfSamples is { } ofSamples && json.StartsWith(opening)
            ? ofSamples.Pack(json[opening.Length..])
            : (own?.OfFile ?? Fallback).Pack(json);
    }

    /// <summary>The revision's assessment, as JSON in UTF-8.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or its pathway version is missing.</exception>
    public ReadOnlySpan<byte> Unpack(RevisionRow revision) =>
        (revision.Content, byVersion.GetValueOrDefault(revision.PathwayVersion)) switch
        {
            ([WithSamples, ..], { OfSamples: { } packer }) => (byte[])
                [.. OpeningOf(revision.EpisodeId), .. packer.UnpackUtf8(revision.Content)],
            ([WithFile, ..], { } own) => own.OfFile.UnpackUtf8(revision.Content),
            _ => Fallback.UnpackUtf8(revision.Content),
        };

    private static byte[] OpeningOf(string id) => Encoding.UTF8.GetBytes($"{{\"id\":\"{id}\"");

    private sealed class Packers(string fileAndScraps)
    {
        public Packer OfFile { get; } = new(WithFile, fileAndScraps, hasChecksum: true);

        public Packer? OfSamples { get; private set; }

        // Samples are much alike, and the lower levels take the first that matches instead of the best.
        public void Add(SamplesRow samples) =>
            OfSamples ??= new(WithSamples, fileAndScraps + samples.Text, hasChecksum: true) { Level = 5 };
    }
}
