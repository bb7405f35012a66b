using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>A resource whose versions have been added to, changed or removed.</summary>
/// <param name="Stored">The versions that were in the database already, in order of arrival.</param>
/// <param name="Before">The version that was current; null for a new resource.</param>
internal sealed record ResourceChange(ResourceHistory History, List<ResourceVersion> Stored, ResourceVersion? Before)
{
    /// <summary>The version that is current now. For a resource that is gone, one that says nothing.</summary>
    public ResourceVersion After { get; } = History.Standing ?? Before! with { Patient = null, Facts = [] };

    public bool IsGone => History.Standing is null;

    public bool HasNewVersions => History.Versions is [.., var last] && IsNew(last);

    /// <summary>The stored versions that are no longer among the resource's, such as damaged ones that are not waited for.</summary>
    public IEnumerable<ResourceVersion> Discarded =>
        Stored.ExceptBy(History.Versions.Concat(History.Damaged).Select(version => version.Arrival), version =>
            version.Arrival
        );

    public IReadOnlyList<LinkRow> LinksDropped => field ??= LinksOnlyOf(Before, After);

    public IReadOnlyList<LinkRow> LinksAdded => field ??= LinksOnlyOf(After, Before);

    public bool ChangesLinks => LinksDropped.Count + LinksAdded.Count > 0;

    public bool ChangesDevice =>
        After.Type == "Device" && (Before?.IsDamaged == true || !After.Facts.SequenceEqual(Before?.Facts ?? []));

    /// <summary>See <see cref="SettledResults.OnlyAdds"/>.</summary>
    public bool OnlyAdds =>
        Before is null && !After.IsDormant && History.Versions.Count == 1 && SettledResults.OnlyAdds(After);

    /// <summary>The change that leaves a resource with some other versions, in order of arrival.</summary>
    public static ResourceChange From(List<ResourceVersion> stored, IEnumerable<ResourceVersion> wanted) =>
        new(new(wanted), stored, new ResourceHistory(stored).Standing);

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
            if (version is { IsDormant: false, Patient: { } patient })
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

    /// <summary>The stored versions that were current, that now are, or that have been rewritten.</summary>
    public IEnumerable<VersionRow> ChangedRows(PathwaySet pathways) =>
        History
            .Versions.Where(version => !IsNew(version))
            .Where(version =>
                version.Arrival == Before?.Arrival
                || version.Arrival == After.Arrival
                || !Stored.Contains(version, ReferenceEqualityComparer.Instance)
            )
            .Select(version => RowOf(version, pathways));

    private static LinkRow[] LinksOnlyOf(ResourceVersion? version, ResourceVersion? other) =>
        Population.LinksOf(version).Count == 0 ? [] : [.. LinkRow.Of(version).Except(LinkRow.Of(other))];

    private bool IsNew(ResourceVersion version) => Stored is not [.., var last] || version.Arrival > last.Arrival;

    // Should the result prove to be entangled, the patient's whole record is read, and that mends the flag.
    private VersionRow RowOf(ResourceVersion version, PathwaySet pathways)
    {
        var isCurrent = version.Arrival == After.Arrival;
        var row = VersionRow.Of(version, isCurrent, History.HasOriginal);
        return row.WithSettled(isCurrent && !version.IsDormant && SettledResults.MaySettle(pathways, version));
    }
}
