namespace DxDecision.Core.Units;

internal enum TemperatureScale
{
    Celsius,
    Fahrenheit,
    Kelvin,
}

/// <summary>Temperatures convert with an offset, so no factor can do it.</summary>
internal static class Temperature
{
    private const decimal KelvinAtZeroCelsius = 273.15m;
    private static readonly string[] DegreeMarks = ["degrees", "degree", "deg", "°", "º", "˚", "[", "]", ".", " "];

    /// <summary>
    /// The scale of a pathway's own unit. A bare <c>C</c> or <c>F</c> is not a coulomb or a farad in any lab.
    /// </summary>
    public static TemperatureScale? ScaleOf(string? unit)
    {
        if (unit is null || !MayBeTemperature(unit))
        {
            return null;
        }

        var bare = DegreeMarks.Aggregate(unit, (text, mark) =>
            text.Replace(mark, "", StringComparison.OrdinalIgnoreCase)
        );
        return bare.ToLowerInvariant() switch
        {
            "cel" or "c" or "celsius" or "centigrade" or "℃" => TemperatureScale.Celsius,
            "f" or "fahrenheit" or "℉" => TemperatureScale.Fahrenheit,
            "k" or "kelvin" => TemperatureScale.Kelvin,
            _ => null,
        };
    }

    /// <summary>Multiplies before it divides, so that 100.4 °F is exactly 38 °C.</summary>
    public static decimal Convert(decimal value, TemperatureScale from, TemperatureScale to)
    {
        if (from == to)
        {
            return value;
        }

        var celsius = from switch
        {
            TemperatureScale.Fahrenheit => (value - 32) * 5 / 9,
            TemperatureScale.Kelvin => value - KelvinAtZeroCelsius,
            _ => value,
        };
        var converted = to switch
        {
            TemperatureScale.Fahrenheit => (celsius * 9 / 5) + 32,
            TemperatureScale.Kelvin => celsius + KelvinAtZeroCelsius,
            _ => celsius,
        };
        return Math.Round(converted, 6);
    }

    // Nearly every lab unit is a quotient, and is spared the rest.
    private static bool MayBeTemperature(string unit) => !unit.Contains('/', StringComparison.Ordinal);
}
