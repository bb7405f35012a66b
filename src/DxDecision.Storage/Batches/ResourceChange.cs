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

    public List<LinkRow> LinksDropped => field ??= [.. LinkRow.Of(Before).Except(LinkRow.Of(After))];

    public List<LinkRow> LinksAdded => field ??= [.. LinkRow.Of(After).Except(LinkRow.Of(Before))];

    public bool ChangesLinks => LinksDropped.Count + LinksAdded.Count > 0;

    public bool ChangesDevice => After.Type == "Device" && !After.Facts.SequenceEqual(Before?.Facts ?? []);

    /// <summary>See <see cref="SettledResults.OnlyAdds"/>.</summary>
    public bool OnlyAdds => History.Versions.Count == 1 && SettledResults.OnlyAdds(After);

    /// <summary>The ids whose records it changes, apart from those that a device reaches.</summary>
    public IEnumerable<string> Patients
    {
        get
        {
            var linked = LinksDropped.Concat(LinksAdded).SelectMany(link => new[] { link.FromPatient, link.ToPatient });

            // A withdrawn report reaches the results that any of its versions held.
            var isOrWasWithdrawn = After.WithdrawsReport || Before?.WithdrawsReport == true;
            var named = isOrWasWithdrawn
                ? History.Versions.Select(version => version.Patient)
                : [Before?.Patient, After.Patient];
            return linked.Concat(named.OfType<string>());
        }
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

    // Should the result prove to be entangled, the patient's whole record is read, and that mends the flag.
    private VersionRow RowOf(ResourceVersion version, PathwaySet pathways)
    {
        var isCurrent = version.Arrival == After.Arrival;
        var row = VersionRow.Of(version, isCurrent, History.HasOriginal);
        return row.WithSettled(isCurrent && SettledResults.MaySettle(pathways, version));
    }
}
