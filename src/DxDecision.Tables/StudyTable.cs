using DxDecision.Core.Assessments;

namespace DxDecision.Tables;

/// <summary>
/// A study's table, with a patient to a row: which columns hold the truth, the markers and the strata.
/// </summary>
/// <param name="Stratum">Null for none.</param>
internal sealed record StudyTable(TruthColumn Truth, IReadOnlyList<MarkerChoice> Markers, string? Stratum)
{
    private const int MaxNotes = 10;

    public StudyReport Evaluate(TableFile file, Study study)
    {
        string?[] names = [Truth.Name, .. Markers.Select(marker => marker.Name), Stratum];
        var table = SavedTable.Read(file, [.. names.OfType<string>().Select(name => new TableColumn(name))]);
        var truth = Truth.Read(table, 0);
        var markers = Markers.Select((marker, i) => MarkerColumn.Read(table, i + 1, marker)).ToList();

        List<Warning> warnings = [.. table.Notes.Take(MaxNotes).Select(note => new Warning("row-left-out", note))];
        if (truth.Assumed.Count > 1)
        {
            warnings.Add(
                new("several-control-values", $"These all count as disease-free: {TruthColumn.List(truth.Assumed)}.")
            );
        }

        var unverified = table.Rows.Where((_, row) => truth.Truths[row] == Core.Pathways.Truth.Unverified);
        return study.Of(truth.Truths, markers, Stratum is null ? null : Strata(table), warnings) with
        {
            Truth = new(Truth.Name, truth.Values, [.. unverified.Select(row => row.Line)]),
        };
    }

    // Strata that differ only in letter case are one, under the spelling that comes first.
    private static string[] Strata(SavedTable table)
    {
        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        string Key(Cell cell)
        {
            spellings.TryAdd(cell.Text, cell.Text);
            return cell.IsMissing ? "" : spellings[cell.Text];
        }

        return [.. table.Rows.Select(row => Key(row.Cells[^1]))];
    }
}
