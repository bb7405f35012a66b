namespace DxDecision.Storage.Model.Packing;

/// <summary>Which of its optional parts a <see cref="CompactResult"/> has. The numbers are stored.</summary>
[Flags]
internal enum ResultParts
{
    None = 0,
    ExactAmount = 1 << 0,
    Unit = 1 << 1,
    UnitCode = 1 << 2,
    Issued = 1 << 3,
    VersionId = 1 << 4,
    LastUpdated = 1 << 5,
    StampIssued = 1 << 6,
    Lot = 1 << 7,
    Device = 1 << 8,
    Site = 1 << 9,
    Interpretation = 1 << 10,
    Identifiers = 1 << 11,
    Specimen = 1 << 12,
    EncounterKey = 1 << 13,
    DeviceKey = 1 << 14,
    Sent = 1 << 15,
    Set = 1 << 16,
    Drawn = 1 << 17,
    Setting = 1 << 18,
    Class = 1 << 19,
    Ward = 1 << 20,
    Answer = 1 << 21,
    OwnId = 1 << 22,
    Fingerprint = 1 << 23,

    // These follow all the others in a row, so one without them is as it always was.
    Range = 1 << 24,
    Visit = 1 << 25,
    Account = 1 << 26,
}
