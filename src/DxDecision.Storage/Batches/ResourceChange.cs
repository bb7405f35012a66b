using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>A resource that a batch has added versions to, or rid of damaged ones.</summary>
/// <param name="Stored">The versions that were in the database already, in order of arrival.</param>
/// <param name="Before">The version that was current; null for a new resource.</param>
internal sealed record ResourceChange(ResourceHistory History, List<ResourceVersion> Stored, ResourceVersion? Before)
{
    public ResourceVersion After { get; } = History.Standing!;

    public bool HasNewVersions => History.Versions is [.., var last] && IsNew(last);

    /// <summary>The damaged versions that are no longer waited for.</summary>
    public IEnumerable<ResourceVersion> Discarded =>
        Stored.Where(version => version.IsDamaged && !History.Damaged.Contains(version));

    public IReadOnlyList<LinkRow> LinksDropped => field ??= LinksOnlyOf(Before, After);

    public IReadOnlyList<LinkRow> LinksAdded => field ??= LinksOnlyOf(After, Before);

    public bool ChangesLinks => LinksDropped.Count + LinksAdded.Count > 0;

    public bool ChangesDevice =>
        After.Type == "Device" && (Before?.IsDamaged == true || !After.Facts.SequenceEqual(Before?.Facts ?? []));

    /// <summary>See <see cref="SettledResults.OnlyAdds"/>.</summary>
    public bool OnlyAdds => Before is null && History.Versions.Count == 1 && SettledResults.OnlyAdds(After);

    /// <summary>The ids whose records it changes, apart from those that a device reaches.</summary>
    public List<string> Patients()
    {
        List<string> patients = [];
        foreach (var link in LinksDropped.Concat(LinksAdded))
        {
            patients.AddRange(link.FromPatient, link.ToPatient);
        }

        // A withdrawn report reaches the results that any of its versions held.
        var isOrWasWithdrawn = After.WithdrawsReport || Before is { WithdrawsReport: true } or { IsDamaged: true };
        ReadOnlySpan<ResourceVersion?> naming = isOrWasWithdrawn ? [Before, .. History.Versions] : [Before, After];
        foreach (var version in naming)
        {
            if (version?.Patient is { } patient)
            {
                patients.Add(patient);
            }
        }

        return patients;
    }

    public bool IsOnlyWatched(PathwaySet pathways) =>
        History.Versions.SelectMany(version => version.Facts).All(pathways.IsOnlyWatched);

    public List<VersionRow> NewRows(PathwaySet pathways) =>
        [.. History.Versions.Where(IsNew).Select(version => RowOf(version, pathways))];

    /// <summary>The stored versions that were current or now are.</summary>
    public IEnumerable<VersionRow> ChangedRows(PathwaySet pathways) =>
        History
            .Versions.Where(version => !IsNew(version))
            .Where(version => version.Arrival == Before?.Arrival || version.Arrival == After.Arrival)
            .Select(version => RowOf(version, pathways));

    private static LinkRow[] LinksOnlyOf(ResourceVersion? version, ResourceVersion? other) =>
        Population.LinksOf(version).Count == 0 ? [] : [.. LinkRow.Of(version).Except(LinkRow.Of(other))];

    private bool IsNew(ResourceVersion version) => Stored is not [.., var last] || version.Arrival > last.Arrival;

    // Should the result prove to be entangled, the patient's whole record is read, and that mends the flag.
    private VersionRow RowOf(ResourceVersion version, PathwaySet pathways)
    {
        var isCurrent = version.Arrival == After.Arrival;
        var row = VersionRow.Of(version, isCurrent, History.HasOriginal);
        return row.WithSettled(isCurrent && SettledResults.MaySettle(pathways, version));
    }
}
