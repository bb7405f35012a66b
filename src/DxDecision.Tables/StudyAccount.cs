using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Tables;

/// <summary>Says in sentences what a study counted and whom it left out, alike in the terminal and on a page.</summary>
internal static class StudyAccount
{
    private const int MaxListed = 50;

    /// <summary>
    /// What counted as diseased, as disease-free and as unverified. Nothing for a study of four counts.
    /// </summary>
    public static IEnumerable<string> Truths(StudyReport study)
    {
        if (study.Truth is not { } truth)
        {
            yield break;
        }

        string Values(Truth meaning) =>
            Listed([
                .. truth
                    .Values.Where(value => value.Truth == meaning)
                    .Select(value => $"{Shown(value.Value)} ({Wording.Count(value.Rows, "row")})"),
            ]);

        yield return $"Diseased: {Problem.Quote(truth.Column)} is {Values(Truth.Diseased)}.";
        yield return $"Disease-free: {Problem.Quote(truth.Column)} is {Values(Truth.DiseaseFree)}.";
        if (truth.UnverifiedLines.Count > 0)
        {
            var lines = Listed([.. truth.UnverifiedLines.Select(line => $"line {line}")]);
            yield return $"Unverified, so neither: {Problem.Quote(truth.Column)} is {Values(Truth.Unverified)}: "
                + $"{lines}.";
        }
    }

    /// <summary>
    /// A sentence for each reason to skip a row. Skipped patients with the disease flatter a test, so they are counted.
    /// </summary>
    public static IEnumerable<string> Skipped(MarkerReport marker)
    {
        foreach (var same in marker.SkippedRows.GroupBy(row => row.Reason))
        {
            var diseased = same.Count(row => row.Truth == Truth.Diseased);
            var lines = Listed([.. same.Select(Place)]);
            yield return $"Skipped because {Because(same.Key)}: "
                + $"{Wording.Count(same.Count(), "row")}, {diseased:N0} of them diseased: {lines}.";
        }
    }

    private static string Shown(string value) => value.Length == 0 ? "empty" : Problem.Quote(value);

    private static string Place(SkippedRow row) =>
        row.Reason == SkipReason.Empty ? $"line {row.Line}" : $"line {row.Line} {Problem.Quote(row.Value)}";

    private static string Because(SkipReason reason) =>
        reason switch
        {
            SkipReason.Empty => "there is no result",
            SkipReason.MissingCode => "the result is a code for a missing one",
            SkipReason.Invalid => "the result is invalid",
            _ => "the result cannot be read",
        };

    private static string Listed(List<string> items)
    {
        var more = items.Count > MaxListed ? $" and {items.Count - MaxListed:N0} more" : "";
        return items.Count == 0 ? "so in no row" : string.Join(", ", items.Take(MaxListed)) + more;
    }
}
