namespace DxDecision.Core.Pathways;

/// <summary>What a person says of a change of lot.</summary>
/// <param name="Device">Null for all of the assay's analysers.</param>
public sealed record LotNote(string Lot, DateTimeOffset From, string? Device, string By);
