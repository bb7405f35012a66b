using System.Net;
using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Tables;

/// <summary>
/// What the values that were named for a <see cref="TruthColumn"/> say about the cells that it really has.
/// </summary>
internal sealed partial class TruthRules
{
    private readonly Dictionary<string, Truth> named = [];
    private readonly bool hasPlus;
    private readonly bool assumesTheRest;

    // True when yes means diseased, false when no does, and null when the column is not one of yes and no.
    private readonly bool? diseasedAnswer;

    /// <param name="cells">Each spelling in the column.</param>
    public TruthRules(TruthColumn column, List<Cell> cells)
    {
        var diseased = column.Diseased.In(cells);
        Name(diseased, Truth.Diseased);
        Name(column.DiseaseFree.In(cells), Truth.DiseaseFree);
        Name(column.Unverified.In(cells), Truth.Unverified);

        var present = cells.Select(cell => NamedValues.Key(cell.Text)).ToHashSet();
        hasPlus = present.Contains("+");
        diseasedAnswer = AnswerOf(diseased, present);
        assumesTheRest = diseasedAnswer is null && column.DiseaseFree.IsEmpty;
        AbsentValue = assumesTheRest ? diseased.Find(value => !present.Contains(NamedValues.Key(value))) : null;
    }

    /// <summary>
    /// A value that was named as diseased, but that no cell holds, where the rest would pass for disease-free.
    /// </summary>
    public string? AbsentValue { get; }

    /// <summary>
    /// When one diagnosis is named, the others are disease-free. A word for yes never is, nor is a named value with other
    /// punctuation or markup.
    /// </summary>
    public bool MayAssumeDiseaseFree(Cell cell) =>
        assumesTheRest
        && YesOrNo.Meaning(cell.Text) != Answer.Positive
        && !(Bare(cell.Text) is { Length: > 0 } bare && named.Keys.Any(value => Bare(value) == bare));

    /// <summary>Null when nothing that was named tells what the cell means.</summary>
    public Truth? Stated(Cell cell)
    {
        if (named.TryGetValue(NamedValues.Key(cell.Text), out var truth))
        {
            return truth;
        }

        // A dash is an empty cell, unless it is the opposite of a plus.
        if (cell.IsMissing || (cell.Text == "-" && !hasPlus))
        {
            return Truth.Unverified;
        }

        if (diseasedAnswer is null || YesOrNo.Of(cell.Text) is not { } answer)
        {
            return null;
        }

        return answer == diseasedAnswer ? Truth.Diseased : Truth.DiseaseFree;
    }

    // 1 means yes only beside a 0. Among 1 and 2, it is just the first of two groups.
    private static bool? AnswerOf(List<string> diseased, HashSet<string> present)
    {
        bool? AnswerIn(string value) =>
            NamedValues.Key(value) switch
            {
                "1" when present.Contains("0") => true,
                "1" or "0" => null,
                _ => YesOrNo.Of(value),
            };

        return diseased.Select(AnswerIn).OfType<bool>().Distinct().ToList() is [var only] ? only : null;
    }

    private void Name(List<string> values, Truth truth)
    {
        foreach (var value in values)
        {
            var key = NamedValues.Key(value);
            if (!named.TryAdd(key, truth) && named[key] != truth)
            {
                throw new UsageException($"{Problem.Quote(value)} is named with two meanings.");
            }
        }
    }

    // A sign at the end, as in HER2+, and the point of a number are no mere punctuation.
    private static string Bare(string value)
    {
        var text = WebUtility.HtmlDecode(Tag().Replace(value, "")).Trim();
        return NumberText.Number(text).Value is { } number
            ? $"{number}"
            : ColumnOutline.LettersOf(text) + text[text.TrimEnd('+', '-').Length..];
    }

    [GeneratedRegex("</?[a-zA-Z][^<>]*>")]
    private static partial Regex Tag();
}
