using System.Text;

namespace DxDecision.Hl7.Syntax;

/// <summary>How one message is written: its delimiters, from MSH-1 and MSH-2, and its character set.</summary>
internal sealed record Notation(
    char Field,
    char Component,
    char Repeat,
    char Escape,
    char Subcomponent,
    Encoding Encoding
)
{
    /// <summary>Stands for a delimiter that MSH-2 leaves out. No segment holds one.</summary>
    public const char Absent = '\r';

    public static Notation Usual { get; } = new('|', '^', '~', '\\', '&', Encoding.UTF8);

    /// <summary>
    /// Null unless the line is a header with at least a field and a component delimiter, all different.
    /// </summary>
    public static Notation? Of(string header, Encoding encoding)
    {
        if (header is not ['M', 'S', 'H', var field, _, ..] || !IsDelimiter(field))
        {
            return null;
        }

        // A fifth character marks a value that the sender cut short. It splits nothing.
        var others = header[4..].Split(field, 2)[0];
        if (others.Length is < 1 or > 5 || !others.All(IsDelimiter) || others.Distinct().Count() < others.Length)
        {
            return null;
        }

        var four = others.PadRight(4, Absent);
        return new(field, four[0], four[1], four[2], four[3], encoding);
    }

    public static bool IsDelimiter(char character) =>
        character is > ' ' and <= '~' && !char.IsAsciiLetterOrDigit(character);

    /// <summary>Replaces each escape sequence once. An escape character that starts none stays as it is.</summary>
    public string Unescape(string text)
    {
        if (!text.Contains(Escape, StringComparison.Ordinal))
        {
            return text;
        }

        var plain = new StringBuilder(text.Length);
        for (var at = 0; at < text.Length; at++)
        {
            var end = text[at] == Escape ? text.IndexOf(Escape, at + 1) : -1;
            if (end > 0 && Meaning(text[(at + 1)..end]) is { } meaning)
            {
                plain.Append(meaning);
                at = end;
            }
            else
            {
                plain.Append(text[at]);
            }
        }

        return plain.ToString();
    }

    /// <summary>Makes a text safe to stand as one field.</summary>
    public string Escaped(string text) => string.Concat(text.Select(Escaped));

    private string Escaped(char character)
    {
        var name = $"{Field}{Component}{Repeat}{Escape}{Subcomponent}".IndexOf(character, StringComparison.Ordinal);
        if (char.IsControl(character) || (name >= 0 && Escape == Absent))
        {
            return " ";
        }

        return name < 0 ? $"{character}" : $"{Escape}{"FSRET"[name]}{Escape}";
    }

    private string? Meaning(string sequence) =>
        sequence switch
        {
            "F" => $"{Field}",
            "S" => $"{Component}",
            "T" => $"{Subcomponent}",
            "R" => $"{Repeat}",
            "E" => $"{Escape}",
            "P" => "#",

            // Highlighting, and the formatting commands such as a line break.
            "H" or "N" => "",
            ['.', >= 'a' and <= 'z', >= 'a' and <= 'z', ..] when sequence.Length <= 8 => " ",
            ['X', _, ..] when sequence.Length % 2 == 1 && sequence.Skip(1).All(char.IsAsciiHexDigit) => Charsets.Decode(
                Convert.FromHexString(sequence.AsSpan(1)),
                Encoding
            ),
            _ => null,
        };
}
