using System.Text.RegularExpressions;

namespace DxDecision.Core.Facts;

/// <summary>Words with which a lab casts doubt on a result. They are found whole, in any case, unless negated.</summary>
public sealed partial class DoubtWords(IReadOnlyList<string> words)
{
    // A negation stands near its word.
    private const int Reach = 80;

    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture;

    // "Clot" and "haemolytic" are left out: they are what a scan and a culture look for.
    public static DoubtWords Usual { get; } =
        new(
            (
                "clotted, microclots, micro clots, clot in tube, clots in tube, clot in sample, clots in sample, "
                + "clot in specimen, clots in specimen, fibrin clot, fibrin clots, "
                + "haemolysed, haemolyzed, hemolysed, hemolyzed, haemolysis, hemolysis, "
                + "insufficient, not sufficient, qns, underfilled, under filled, overfilled, over filled, "
                + "short draw, short sample, short tube, short fill, short filled, "
                + "mislabelled, mislabeled, mis labelled, mis labeled, unlabelled, unlabeled, misidentified, "
                + "wrong patient, wrong tube, wrong blood, contaminated, leaked, "
                + "unsuitable, unsatisfactory, unreliable, spurious, erroneous, rejected, "
                + "disregard, disregarded, do not use, recollect, re collect, recollection, re collection, "
                + "redraw, re draw, ignore this, please ignore, in error, qc failed, qc failure, another patient, misidentification, "
                + "no label, small clot, clot found, clots found, fibrin strands, not enough sample, not enough blood, "
                + "not enough specimen, not filled, improper, improperly, not suitable, too old, stability exceeded, "
                + "iv line, possible dilution, hook effect suspected, grossly lipaemic, grossly lipemic, grossly icteric"
            ).Split(", ")
        );

    public IReadOnlyList<string> Words => words;

    /// <summary>Those that a text has, and does not negate.</summary>
    public IReadOnlyList<string> In(string text)
    {
        var plain = Plain(text);
        return [.. words.Where(word => Casts(plain, Plain(word)))];
    }

    /// <summary>Those that a text has once some standing comments are taken out, however their lines are broken.</summary>
    public IReadOnlyList<string> In(string text, IEnumerable<string> standing)
    {
        var rest = Plain(text);
        foreach (var comment in standing.Select(comment => Plain(comment).Replace('\n', ' ').Trim(' ', '.')))
        {
            var oneLine = rest.Replace('\n', ' ');
            foreach (var at in Places(oneLine, comment))
            {
                rest = string.Concat(
                    rest.AsSpan(0, at),
                    new string('.', comment.Length),
                    rest.AsSpan(at + comment.Length)
                );
            }
        }

        return In(rest);
    }

    private static string Plain(string text) =>
        Gap().Replace(text, gap => gap.ValueSpan.ContainsAny('\n', '\r') ? "\n" : " ");

    private static IEnumerable<int> Places(string text, string part)
    {
        var at = part.Length == 0 ? -1 : text.IndexOf(part, StringComparison.OrdinalIgnoreCase);
        for (; at >= 0; at = text.IndexOf(part, at + part.Length, StringComparison.OrdinalIgnoreCase))
        {
            yield return at;
        }
    }

    private static bool Casts(string text, string word)
    {
        foreach (var at in Places(text, word))
        {
            var before = text.AsSpan(Math.Max(0, at - Reach)..at);
            var after = text.AsSpan(at + word.Length, Math.Min(Reach, text.Length - at - word.Length));
            var isWhole =
                !(before is [.., var last] && char.IsLetter(last)) && !(after is [var next, ..] && char.IsLetter(next));
            var isInNegatedList = ListBegun().IsMatch(before) && ListEnded().IsMatch(after);
            if (isWhole && !isInNegatedList && !NegatedBefore().IsMatch(before) && !NegatedAfter().IsMatch(after))
            {
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex(@"\s+|(?<=\p{L})-(?=\p{L})")]
    private static partial Regex Gap();

    // "Not visibly haemolysed or clotted", "the previous sample was clotted", and a culture's "beta haemolysis". A comma
    // continues a negation only within a list that ends in "or": "not lipaemic, clotted" says that it is clotted.
    [GeneratedRegex(
        """
            (
              (?<![:=]\ ?)\b(no|not|non|nor|neither|never|without|free\ (of|from)|negative\ for|absence\ of|nicht|kein|keine)
              (\ (a|any|be|been|to|of|for|need|appear|evidence|signs?|visibl[ey]|gross(ly)?|significant(ly)?|detectable))*
              ((,?\ \p{L}+(ed|ic|is|ia|us)){1,3},?\ n?or)?
            | \b(previous|earlier|prior|first|original|initial)\ (sample|specimen|tube|draw)(\ was)?
            | \b(alpha|beta|gamma|[αβγ])
            )\ \z
            | \b(is|was)\ not\n\z
            """,
        Options
    )]
    private static partial Regex NegatedBefore();

    [GeneratedRegex(@"\b(no|not|without)\ (\p{L}+,\ ){1,3}\z", Options)]
    private static partial Regex ListBegun();

    [GeneratedRegex(@"^(,\ \p{L}+){0,2},?\ n?or\b", Options)]
    private static partial Regex ListEnded();

    // "Haemolysis: none", "recollection not required", the general "insufficient to exclude", and an index, which is a number and no verdict.
    [GeneratedRegex(
        """
            ^(\ index)?(\ ?[:=\-]|\ is|\ was)?\ ?
            (no|none|nil|absent|free|negative|neg|normal|ok|0|not\ (detected|present|seen|observed|required|needed|necessary))
            (\ (detected|seen|observed))?\ ?($|[,;/)\n]|\.(?![0-9])|\p{L}+(\ index)?:)
            | ^\ (free|received|(may|can)\ interfere|(alone\ |by\ itself\ )?to\ (exclude|rule|diagnose|confirm))\b
            | ^\ index(\ ?[:=]|\ is)?\ ?<?\ ?[0-9.]+\ ?(mg/dl|g/l)?\ ?($|[,;.)\n])
            """,
        Options
    )]
    private static partial Regex NegatedAfter();
}
