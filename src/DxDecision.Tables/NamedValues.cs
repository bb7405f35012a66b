using DxDecision.Core.Readings;

namespace DxDecision.Tables;

/// <summary>Values of a column that a person has named, as in <c>hepatitis,fibrosis</c>.</summary>
internal sealed class NamedValues(IReadOnlyList<string> lists)
{
    private readonly HashSet<string> keys = [.. lists.SelectMany(Split).Select(Key)];

    public static NamedValues None { get; } = new([]);

    public bool IsEmpty => keys.Count == 0;

    /// <summary>1, 1.0 and 1,0 have one key, and so have Yes and YES.</summary>
    public static string Key(string text) =>
        NumberText.Number(text).Value is { } number ? $"{number}" : text.ToLowerInvariant();

    public bool Has(Cell cell) => !IsEmpty && keys.Contains(Key(cell.Text));

    /// <summary>The values one by one. A comma parts them, unless a cell of the column is spelt just so.</summary>
    public List<string> In(IReadOnlyCollection<Cell> column) =>
        [.. lists.SelectMany(list => column.Any(cell => cell.Is(list)) ? [Cell.Of(list).Text] : Split(list))];

    private static IEnumerable<string> Split(string list) =>
        list.Split(',').Select(value => Cell.Of(value).Text).Where(value => value.Length > 0);
}
