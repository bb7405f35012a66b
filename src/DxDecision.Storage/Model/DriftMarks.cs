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

    public void Add(DriftNoteRow note) => DxJson.Read<List<DriftMark>>(note.Marks).ForEach(Add);

    public IEnumerable<DriftMark> Of(AssayName assay, Series series)
    {
        foreach (var isLive in new[] { false, true })
        {
            if (earliest.TryGetValue((assay, series, isLive), out var from))
            {
                yield return new(assay.Pathway, assay.Test, series, from, isLive);
            }
        }
    }

    public void Remove(DriftMark mark) => earliest.Remove((new(mark.Pathway, mark.Test), mark.Series, mark.IsLive));

    /// <summary>Null when there are no marks.</summary>
    public DriftNoteRow? ToNote() => IsEmpty ? null : new(Guid.CreateVersion7().ToString("N"), DxJson.Write(All));
}
