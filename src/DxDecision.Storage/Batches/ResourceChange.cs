using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>A resource to which a batch has added one or more versions.</summary>
/// <param name="Stored">How many of the history's versions were in the database already.</param>
/// <param name="Before">The version that was current; null for a new resource.</param>
internal sealed record ResourceChange(ResourceHistory History, int Stored, ResourceVersion? Before)
{
    public ResourceVersion After { get; } = History.Current!;

    public IReadOnlyList<LinkRow> LinksDropped => field ??= LinksOnlyOf(Before, After);

    public IReadOnlyList<LinkRow> LinksAdded => field ??= LinksOnlyOf(After, Before);

    public bool ChangesLinks => LinksDropped.Count + LinksAdded.Count > 0;

    public bool ChangesDevice => After.Type == "Device" && !After.Facts.SequenceEqual(Before?.Facts ?? []);

    /// <summary>See <see cref="SettledResults.OnlyAdds"/>.</summary>
    public bool OnlyAdds => History.Versions.Count == 1 && SettledResults.OnlyAdds(After);

    /// <summary>The ids whose records it changes, apart from those that a device reaches.</summary>
    public List<string> Patients()
    {
        List<string> patients = [];
        foreach (var link in LinksDropped.Concat(LinksAdded))
        {
            patients.AddRange(link.FromPatient, link.ToPatient);
        }

        // A withdrawn report reaches the results that any of its versions held.
        var isOrWasWithdrawn = After.WithdrawsReport || Before?.WithdrawsReport == true;
        ReadOnlySpan<ResourceVersion?> naming = isOrWasWithdrawn ? [.. History.Versions] : [Before, After];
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
        [.. History.Versions.Skip(Stored).Select(version => RowOf(version, pathways))];

    /// <summary>The stored versions that were current or now are.</summary>
    public IEnumerable<VersionRow> ChangedRows(PathwaySet pathways) =>
        History
            .Versions.Take(Stored)
            .Where(version => version.Arrival == Before?.Arrival || version.Arrival == After.Arrival)
            .Select(version => RowOf(version, pathways));

    private static LinkRow[] LinksOnlyOf(ResourceVersion? version, ResourceVersion? other) =>
        Population.LinksOf(version).Count == 0 ? [] : [.. LinkRow.Of(version).Except(LinkRow.Of(other))];

    // Should the result prove to be entangled, the patient's whole record is read, and that mends the flag.
    private VersionRow RowOf(ResourceVersion version, PathwaySet pathways)
    {
        var isCurrent = version.Arrival == After.Arrival;
        var row = VersionRow.Of(version, isCurrent, History.HasOriginal);
        return row.WithSettled(isCurrent && SettledResults.MaySettle(pathways, version));
    }
}
