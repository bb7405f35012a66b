using DxDecision.Core;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Model;

/// <summary>Says that a series has changed from some time on. Its JSON form is stored.</summary>
/// <param name="IsLive">The change is news, not history.</param>
internal sealed record DriftMark(string Pathway, string Test, Series Series, DateTimeOffset From, bool IsLive);

/// <summary>For each series, its earliest live mark and its earliest mark of history. The others add nothing.</summary>
internal sealed class DriftMarks
{
    private readonly Dictionary<(AssayName Assay, Series Series, bool IsLive), DateTimeOffset> earliest = [];

    public bool IsEmpty => earliest.Count == 0;

    public List<DriftMark> All =>
        [
            .. from entry in earliest
            let key = entry.Key
            select new DriftMark(key.Assay.Pathway, key.Assay.Test, key.Series, entry.Value, key.IsLive),
        ];

    public void Add(AssayName assay, Series series, DateTimeOffset from, bool isLive)
    {
        var key = (assay, series, isLive);
        earliest[key] = earliest.TryGetValue(key, out var earlier) && earlier < from ? earlier : from;
    }

    public void Add(DriftMark mark) => Add(new(mark.Pathway, mark.Test), mark.Series, mark.From, mark.IsLive);

    /// <summary>Those of one series under any of its names, in order of time.</summary>
    public List<DriftMark> Of(Series series, IEnumerable<AssayName> names) =>
        [
            .. from name in names
            from isLive in (bool[])[false, true]
            where earliest.ContainsKey((name, series, isLive))
            let time = earliest[(name, series, isLive)]
            orderby time
            select new DriftMark(name.Pathway, name.Test, series, time, isLive),
        ];

    public void Remove(DriftMark mark) => earliest.Remove((new(mark.Pathway, mark.Test), mark.Series, mark.IsLive));

    /// <summary>Null when there are no marks.</summary>
    public DriftNoteRow? ToNote() => IsEmpty ? null : new(Guid.CreateVersion7().ToString("N"), DxJson.Write(All));
}
