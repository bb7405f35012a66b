using System.Text.Json.Serialization;

namespace DxDecision.Core.Drift;

/// <summary>Where and when a result was measured, and where its patient was. What is unknown is the empty string.</summary>
public readonly record struct Origin(DateTimeOffset Time, string Lot, string Device, string Site = "", string Ward = "")
{
    public static Origin Of(Measured result) =>
        new(result.Time, result.Lot ?? "", result.Device ?? "", result.Site ?? "", result.Ward ?? "");
}

/// <summary>One lot, analyser, site or ward; or with none, the assay as a whole. Its JSON form is stored.</summary>
public readonly record struct Scope(string? Lot, string? Device)
{
    public string? Site { get; init; }

    public string? Ward { get; init; }

    [JsonIgnore]
    public string Where =>
        this switch
        {
            { Lot: not null } => $"lot {Lot}",
            { Device: not null, Site: not null } => $"device {Device} at {Site}",
            { Device: not null } => $"device {Device}",
            { Site: not null } => $"site {Site}",
            { Ward: not null } => $"ward {Ward}",
            _ => "the assay as a whole",
        };

    /// <summary>An analyser is its site and its name. Either may be unknown.</summary>
    public static Scope OfAnalyser(string? site, string? device) =>
        new(null, device is "" ? null : device) { Site = site is "" ? null : site };

    public bool Covers(Origin origin) =>
        (Lot ?? origin.Lot) == origin.Lot
        && (Device ?? origin.Device) == origin.Device
        && (Site ?? origin.Site) == origin.Site
        && (Ward ?? origin.Ward) == origin.Ward;

    public bool Covers(Measured result) => Covers(Origin.Of(result));

    /// <summary>Some result could lie in both.</summary>
    public bool Meets(Scope other) =>
        Covers(
            new Origin(
                default,
                other.Lot ?? Lot ?? "",
                other.Device ?? Device ?? "",
                other.Site ?? Site ?? "",
                other.Ward ?? Ward ?? ""
            )
        );
}
