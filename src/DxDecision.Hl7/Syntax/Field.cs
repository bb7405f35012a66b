using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Syntax;

/// <summary>A field or a part of one, as it was written. A part that was not sent is an empty one.</summary>
internal readonly record struct Field(string Raw, Notation Notation)
{
    private const int TextLength = 500;
    private const int LabelLength = 120;

    /// <summary>
    /// Two quotation marks tell the receiver to clear what it has stored. An empty field says nothing.
    /// </summary>
    public bool Clears => Raw == "\"\"";

    public bool HasComponents => Raw.Contains(Notation.Component, StringComparison.Ordinal);

    /// <summary>All of it, unescaped and on one line, delimiters included; null if it is blank or cleared.</summary>
    public string? Text
    {
        get
        {
            if (Raw.Length == 0 || Clears)
            {
                return null;
            }

            var plain = Notation.Unescape(Problem.Cut(Raw.Trim(), TextLength));
            var oneLine = plain.Any(char.IsControl)
                ? string.Concat(plain.Select(c => char.IsControl(c) ? ' ' : c))
                : plain;
            return string.IsNullOrWhiteSpace(oneLine) ? null : oneLine.Trim();
        }
    }

    /// <summary>
    /// The first component in capitals, for a code from one of HL7's tables. Later versions add a text to such codes.
    /// </summary>
    public string? Code => this[1].Sub(1).Text?.ToUpperInvariant();

    /// <summary>
    /// The first subcomponent, short enough to be part of a database key: a lot, a device, a ward or a site.
    /// </summary>
    public string? Label => Sub(1).Text is { } text ? Problem.Cut(text, LabelLength) : null;

    /// <summary>The first subcomponent as an id; null also for one that a spreadsheet has rounded.</summary>
    public string? Id => Identifiers.Whole(Label);

    /// <summary>All of it, unescaped and uncut, with a line for each repeat.</summary>
    public string Prose => Clears ? "" : Notation.Unescape(Raw.Replace(Notation.Repeat, '\n')).Replace('\0', ' ');

    /// <summary>A component of the first repeat, from 1.</summary>
    public Field this[int component] => Part(Notation.Repeat, 1).Part(Notation.Component, component);

    public Field Sub(int subcomponent) => Part(Notation.Subcomponent, subcomponent);

    /// <summary>The repeats that are not empty.</summary>
    public List<Field> Repeats()
    {
        var parts = Raw.Split(Notation.Repeat, Hl7Limits.Repeats + 1, StringSplitOptions.RemoveEmptyEntries);
        if (parts.Length > Hl7Limits.Repeats)
        {
            throw new UnusableException(Reasons.TooLarge, $"A field may repeat {Hl7Limits.Repeats} times.");
        }

        var notation = Notation;
        return [.. parts.Select(part => new Field(part, notation))];
    }

    private Field Part(char delimiter, int position)
    {
        var text = Raw.AsSpan();
        foreach (var range in text.Split(delimiter))
        {
            position--;
            if (position == 0)
            {
                return text[range].Length == Raw.Length ? this : this with { Raw = Raw[range] };
            }
        }

        return this with
        {
            Raw = "",
        };
    }
}
