using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Tables;

/// <summary>What a cell says in words: the standard answers, and those that people type into a table.</summary>
internal static class YesOrNo
{
    private static readonly AnswerList Typed = new([
        ("yes", Answer.Positive),
        ("y", Answer.Positive),
        ("+", Answer.Positive),
        ("confirmed", Answer.Positive),
        ("no", Answer.Negative),
        ("n", Answer.Negative),
        ("-", Answer.Negative),
        ("refuted", Answer.Negative),
    ]);

    /// <summary>Null for a number, and for words that are not known.</summary>
    public static Answer? Meaning(string text)
    {
        var words = Concept.Of(text);
        return AnswerList.Standard.Meanings(words).Concat(Typed.Meanings(words)).Cast<Answer?>().FirstOrDefault();
    }

    /// <summary>True for yes or 1, false for no or 0, and null for anything else.</summary>
    public static bool? Of(string text) =>
        (Meaning(text), NamedValues.Key(text)) switch
        {
            (Answer.Positive, _) or (_, "1") => true,
            (Answer.Negative, _) or (_, "0") => false,
            _ => null,
        };
}
