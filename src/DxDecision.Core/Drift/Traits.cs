using System.Globalization;

namespace DxDecision.Core.Drift;

/// <summary>What a result's expected value may depend on, in the order in which each is tried.</summary>
internal enum Trait
{
    /// <summary>The patient's last result: how long ago, or on which side.</summary>
    Last,
    Class,
    Ward,
    Device,
    Age,
    Sex,
    Hour,
    Weekend,
    Weekday,
}

/// <summary>One result's level of each <see cref="Trait"/>. What is unknown is a level of its own.</summary>
internal static class Traits
{
    public const int Count = (int)Trait.Weekday + 1;

    private static readonly int[] AgeEdges = [1, 12, 18, 35, 50, 65, 80];
    private static readonly string[] Numbers =
    [
        .. Enumerable.Range(0, 24).Select(number => number.ToString(CultureInfo.InvariantCulture)),
    ];

    public static string[] Of(Measured result, int last)
    {
        var weekday = result.Time.DayOfWeek;
        return
        [
            Numbers[last],
            result.Class ?? "",
            result.Ward ?? "",
            result.Site is null ? result.Device ?? "" : $"{result.Site}\n{result.Device}",
            result.Age is { } age ? Numbers[AgeEdges.Leading(edge => edge <= age)] : "",
            result.Sex is { } sex ? Numbers[(int)sex] : "",
            result.IsDateOnly ? "" : Numbers[result.Time.Hour],
            Numbers[weekday is DayOfWeek.Saturday or DayOfWeek.Sunday ? 1 : 0],
            Numbers[(int)weekday],
        ];
    }

    /// <summary>Such as "patients aged 65 to 79"; null for a trait that is not the patient's, or is unknown.</summary>
    public static string? Patients(Trait trait, string level) =>
        (trait, Array.IndexOf(Numbers, level)) switch
        {
            _ when level.Length == 0 => null,
            (Trait.Class, _) => $"patients of the class {level}",
            (Trait.Ward, _) => $"patients of the ward {level}",
            (Trait.Sex, var sex) => $"{((Facts.Sex)sex).Name()} patients",
            (Trait.Age, 0) => "patients under 1",
            (Trait.Age, var band) when band == AgeEdges.Length => $"patients aged {AgeEdges[^1]} or more",
            (Trait.Age, var band) => $"patients aged {AgeEdges[band - 1]} to {AgeEdges[band] - 1}",
            _ => null,
        };
}
