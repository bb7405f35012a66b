using System.Globalization;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Service.Tests.Loads;

/// <summary>Loads tables into a <see cref="TestStore"/>, and reads what they came to.</summary>
internal static class Imports
{
    public const string Header = "patient,time,code,value,unit";

    public static Task<TestStore> ChemistryAsync(Store kind = Store.Sqlite) =>
        TestStore.OpenAsync(kind, TableImportTests.Chemistry, Make.Pathway);

    public static Task<(int Code, string Output, string Error)> ImportAsync(
        this TestStore store,
        string table,
        params string[] options
    ) => store.CliAsync(["import", store.Folder.Write("table.csv", table), .. options]);

    /// <summary>A table of results that must load. Gives what was said.</summary>
    public static async Task<string> LoadAsync(this TestStore store, string table, params string[] options)
    {
        var (code, output, error) = await store.ImportAsync(table, ["--results", .. options]);
        Assert.True(code == 0, error);
        return output;
    }

    /// <param name="said">What the import said.</param>
    public static async Task<string> UndoAsync(this TestStore store, string said)
    {
        var (code, output, error) = await store.CliAsync("loads", "undo", IdIn(said), "--yes");
        Assert.True(code == 0, error);
        return output;
    }

    public static string IdIn(string said) => said.TrimEnd()[^32..];

    public static async Task<List<Measured>> MeasuredAsync(this TestStore store)
    {
        var rows = await store.ReadAsync(db => db.Measurements.OrderBy(row => row.Time).ThenBy(row => row.Value));
        return rows.ConvertAll(row => row.ToMeasured(LotCalendar.Empty));
    }

    /// <summary>Each result's value and lot, in order of time.</summary>
    public static async Task<string> ValuesAsync(this TestStore store) =>
        string.Join(' ', (await store.MeasuredAsync()).Select(result => $"{result.Value}{result.Lot}"));

    public static async Task<string> TimesAsync(this TestStore store) =>
        string.Join(
            ", ",
            (await store.MeasuredAsync()).Select(result =>
                result.Time.UtcDateTime.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture)
            )
        );

    public static void Says(this string text, params string[] parts) =>
        Assert.All(parts, part =>
            Assert.True(text.Contains(part, StringComparison.Ordinal), $"'{part}' is not in: {text}")
        );
}
