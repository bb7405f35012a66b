using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

/// <summary>What the tests of changes to results share.</summary>
internal static class ResultMessages
{
    public static string Scan { get; } = Obx("negative").With((2, "ST"), (3, "36147-7^CT^LN"), (6, ""));

    public static Sender Snapshots => new() { Settings = { Results = UpdateMode.Snapshot } };

    public static string Drawn(string time, object value, string status = "F", string patient = "123") =>
        Oru(Pid(patient), Obr().With((7, time)), Obx(value, status));
}
