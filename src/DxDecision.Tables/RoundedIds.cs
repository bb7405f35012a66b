namespace DxDecision.Tables;

/// <summary>
/// Finds a column of long ids that a spreadsheet has cut to 15 digits and filled up with zeros. One such id may be real,
/// so it takes several, and none that is whole.
/// </summary>
internal sealed class RoundedIds
{
    public const string Advice = "A spreadsheet has rounded the patient's id. Export the column again, as text.";

    private const int DigitsKept = 15;
    private const int FewestZeros = 3;
    private readonly HashSet<string> rounded = [];
    private bool hasWhole;
    private int firstLine;

    /// <summary>The first line with a rounded id; null if the ids can be trusted.</summary>
    public int? Line => !hasWhole && rounded.Sum(id => id.Length - DigitsKept) >= FewestZeros ? firstLine : null;

    public void Learn(string id, int line)
    {
        if (hasWhole || id.Length <= DigitsKept || id.AsSpan().ContainsAnyExceptInRange('0', '9'))
        {
            return;
        }

        hasWhole = id[0] == '0' || id.AsSpan(DigitsKept).ContainsAnyExcept('0');
        firstLine = rounded.Count == 0 ? line : firstLine;
        rounded.Add(id);
    }
}
