using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads NM, and SN: <c>comparator^number^separator^number</c>. Senders put either under both names.</summary>
internal static class StructuredNumber
{
    public static Measurement Read(Measurement blank, Field value)
    {
        if (!value.HasComponents)
        {
            return Plain(blank, value.Text!);
        }

        var comparator = value[1].Text ?? "";
        var first = value[2].Text;
        var second = value[4].Text;

        // A range or a ratio may come with a stray mark where the comparator belongs.
        var bound = comparator is "-" or "\"" ? "" : comparator;
        var isComparator = NumberRange.Bounded(bound, 0) is not null;
        return (first, value[3].Text, second) switch
        {
            // Only a number, in the wrong place.
            (null, null, null) => comparator.Length == 0 ? blank : Plain(blank, comparator),
            _ when !isComparator || first is null => Unreadable(blank, value),
            (_, null, null) when bound == comparator => Plain(blank, bound + first),
            (_, ".", not null) when bound == comparator => Plain(blank, $"{bound}{first}.{second}"),
            (_, "-", not null) when bound is "" or "=" => Range(blank, first, second),
            (_, ":" or "/", not null) => Plain(blank, $"{bound}{first}:{second}"),
            (_, "+", null) => blank with { Answer = Concept.Of($"{bound.TrimStart('=')}{first}+") },
            _ => Unreadable(blank, value),
        };
    }

    /// <summary>An end that is not given is open.</summary>
    public static Measurement Range(Measurement blank, string? from, string? to)
    {
        var (low, lowProblem) = from is null ? default : NumberText.Number(from);
        var (high, highProblem) = to is null ? default : NumberText.Number(to);
        var range = new NumberRange(low, low is not null, high, high is not null);
        var disorder =
            range.IsEmpty || (low ?? high) is null
                ? new Problem(Reasons.ValueUnreadable, "A range needs plain ends, in order.")
                : null;
        return (lowProblem ?? highProblem ?? disorder) is { } problem
            ? blank with
            {
                Problem = problem,
            }
            : blank with
            {
                Amount = range,
            };
    }

    // Labs also put words, such as "haemolysed", where a number is expected.
    private static Measurement Plain(Measurement blank, string text)
    {
        var worded = ValueReader.Words(blank, text);
        return NumberText.Amount(text, worded) is { } number ? number with { Answer = null } : worded;
    }

    private static Measurement Unreadable(Measurement blank, Field value) =>
        blank with
        {
            Problem = new(
                Reasons.ValueUnreadable,
                $"{Problem.Quote(value.Text)} is not a number, a bound, a range, a ratio or a grade."
            ),
        };
}
