using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads OBX-6.</summary>
internal static class UnitReader
{
    /// <summary>
    /// The unit as people read it and, where a second form was sent, as a code. A test checks one against the other.
    /// </summary>
    public static (string? Unit, string? Code) Read(Field unit)
    {
        var code = unit[1].Text;
        var name = unit[2].Text;

        // In 10^9/L, a caret that was not escaped has split the unit in two.
        var isSplitPower = code is [.., '1', '0'] && name is [>= '0' and <= '9' or '-', ..] && unit[3].Code != "UCUM";
        if (isSplitPower && !name!.StartsWith("10", StringComparison.Ordinal))
        {
            return ($"{code}^{name}", null);
        }

        if (unit[6].Code == "UCUM" && unit[4].Text is { } alternate)
        {
            return (name ?? code ?? alternate, alternate);
        }

        if (unit[3].Code == "UCUM" && code is not null)
        {
            return (name ?? code, code);
        }

        // A local catalogue's number for a unit says nothing by itself, and 1 would pass for "no unit".
        var isCatalogueNumber = name is not null && code?.All(char.IsAsciiDigit) == true;
        return code is null || name is null || isCatalogueNumber ? (name ?? code, null) : (name, code);
    }
}
