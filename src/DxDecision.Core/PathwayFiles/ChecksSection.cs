using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Reads what says which of an assay's results are in doubt.</summary>
internal static class ChecksSection
{
    public const string StandingComments = "standingComments";
    public const string LabLimit = "labLimit";
    public const string Interferences = "interferences";

    /// <param name="map">A key that it may not have reads as absent.</param>
    public static ResultChecks Read(YamlMap map, NumberRange? positiveSide) =>
        new()
        {
            LabLimit = map[LabLimit]?.Map([.. YamlMap.RangeKeys, "source"]).Range(),
            LimitIsLow = positiveSide is { Low: null },
            Interferences = map.List(Interferences, WhenSection.Interference),
            StandingComments = map.List(StandingComments, item => item.Text()),
        };
}
