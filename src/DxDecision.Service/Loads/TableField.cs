namespace DxDecision.Service.Loads;

public enum FieldGroup
{
    /// <summary>A choice among the table's columns.</summary>
    Column,

    /// <summary>What the table means, which only its owner knows.</summary>
    Meaning,

    /// <summary>How the file is written, which is mostly detected.</summary>
    Format,
}

/// <summary>Something that a person says about a table.</summary>
/// <param name="Name">
/// That of the command line's option, where there is one, so that a message can point to either.
/// </param>
public sealed record TableField(FieldGroup Group, string Name, string Label, string? Help = null)
{
    private static readonly string[] NumberWords = ["id", "number", "no", "num", "nr", "nummer"];

    public bool IsRequired { get; init; }

    /// <summary>The usual names of a column, the likeliest first, in lower case and without spaces or signs.</summary>
    public IReadOnlyList<string> UsualNames { get; init; } = [];

    /// <summary>Null for free text, and for a column.</summary>
    public IReadOnlyList<(string Value, string Text)>? Options { get; init; }

    /// <summary>For free text: what people often type.</summary>
    public IReadOnlyList<(string Value, string Text)> Suggestions { get; init; } = [];

    internal static TableField Column(string name, string label, string usualNames, string? help = null) =>
        new(FieldGroup.Column, name, label, help)
        {
            UsualNames = usualNames.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        };

    internal TableField Required() => this with { IsRequired = true };

    /// <summary>For a column of identifiers, which may be called "Lot" or "Lot no.".</summary>
    internal TableField Numbered() =>
        this with
        {
            UsualNames = [.. UsualNames.Union(from name in UsualNames from end in NumberWords select name + end)],
        };
}
