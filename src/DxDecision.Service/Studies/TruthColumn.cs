using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Studies;

/// <summary>A column of outcomes, and the value in it that means diseased.</summary>
internal sealed record TruthColumn(string Name, string Diseased)
{
    public static TruthColumn Parse(string option) =>
        option.Split('=', 2) is [{ Length: > 0 } name, { Length: > 0 } value]
            ? new(name, value.Trim())
            : throw new UsageException("--truth must read COLUMN=VALUE, as in diagnosis=yes.");

    /// <summary>Each row's truth, and the values that were taken for disease-free. An empty cell is unverified.</summary>
    public (Truth[] Truths, List<string> Others) Read(SavedTable table, int column)
    {
        var cells = table.Rows.ConvertAll(row => row.Cells[column]);
        var keys = cells.Distinct().ToDictionary(cell => cell, cell => Key(cell.Text));
        var wanted = Key(Diseased);
        var hasPlus = keys.ContainsValue("+");
        Truth[] truths =
        [
            .. cells.Select(cell =>
                keys[cell] == wanted ? Truth.Diseased
                : cell.IsMissing || (cell.Text == "-" && !hasPlus) ? Truth.Unverified
                : Truth.DiseaseFree
            ),
        ];
        List<string> others =
        [
            .. cells
                .Where((_, i) => truths[i] == Truth.DiseaseFree)
                .DistinctBy(cell => keys[cell])
                .Select(cell => cell.Text),
        ];
        return truths.Contains(Truth.Diseased) || others.Count == 0
            ? (truths, others)
            : throw new UsageException(
                $"No row has {Problem.Quote(Diseased)} in the column {Problem.Quote(Name)}. It holds: {string.Join(", ", others.Take(10).Select(Problem.Quote))}."
            );
    }

    // 1, 1.0 and 1,0 are one value, and so are Yes and YES.
    private static string Key(string text) =>
        NumberText.Number(text).Value is { } number ? $"{number}" : text.ToLowerInvariant();
}
