using System.Globalization;

namespace DxDecision.Core.Incidents;

/// <summary>Words what people say of a fault, for its history.</summary>
public static class BoundsWords
{
    /// <summary>It leaves some of an assay's results out, even with no estimate.</summary>
    public static bool Narrows(FaultBounds bounds) =>
        bounds is not { Since: null, Lot: null or "", Device: null or "", Site: null or "" };

    internal static string Change(FaultBounds before, FaultBounds now)
    {
        var changed = Parts(now).Except(Parts(before)).ToList();
        return now == FaultBounds.None || changed.Count == 0
            ? "Went back to the service's estimate."
            : $"Set {string.Join(", ", changed)}.";
    }

    private static IEnumerable<string> Parts(FaultBounds bounds)
    {
        static string? Time(string what, DateTime? time) =>
            time is null
                ? null
                : string.Create(CultureInfo.InvariantCulture, $"the {what} to {time:yyyy-MM-dd HH:mm} UTC");

        static string? Name(string what, string? name) =>
            name is null ? null : $"the {what} to {(name is "" ? "any" : name)}";

        string?[] parts =
        [
            Time("start", bounds.Since),
            bounds.GoesOn == true ? "no end" : Time("end", bounds.Until),
            Name("lot", bounds.Lot),
            Name("device", bounds.Device),
            Name("site", bounds.Site),
            Name("bias", bounds.Bias?.ToString()),
        ];
        return parts.OfType<string>();
    }
}
