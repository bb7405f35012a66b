namespace DxDecision.Hl7.Syntax;

/// <summary>One line of a message.</summary>
internal sealed class Segment(string line, Notation notation)
{
    // No field that is read lies further along than this.
    private const int FieldsRead = 50;

    private readonly string[] fields = line.Split(notation.Field, FieldsRead + 2);

    /// <summary>Stands for a segment that was not sent. All its fields are empty.</summary>
    public static Segment Absent { get; } = new("", Notation.Usual);

    public string Name => fields[0];

    public Notation Notation => notation;

    /// <summary>A field by its number in the standard. MSH counts its first delimiter as field 1.</summary>
    public Field this[int number]
    {
        get
        {
            var position = Name == "MSH" ? number - 1 : number;
            return new(fields.ElementAtOrDefault(position) ?? "", notation);
        }
    }
}
