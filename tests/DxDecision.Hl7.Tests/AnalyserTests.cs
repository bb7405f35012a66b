using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Tests;

/// <summary>What an analyser's message adds: lots, serial numbers, controls and calibrators.</summary>
public class AnalyserTests
{
    [Theory]
    [InlineData("OUL^R22", "SPM OBX SAC OBR ORC result")]
    [InlineData("OUL^R24", "OBR ORC SPM OBX SAC result")]
    [InlineData("OUL^R24", "OBR SPM result")]
    public void An_analysers_message_says_what_a_result_was_measured_with(string type, string layout)
    {
        var segments = layout
            .Split(' ')
            .Select(name =>
                name switch
                {
                    "OBR" => Obr(),
                    "OBX" => Obx(9),
                    "result" => string.Join(
                        '\r',
                        Obx(300).With((18, "Model^Maker~SN-7^Maker")),
                        "TCD|DD",
                        Segment("INV", (3, "DI"), (16, "diluent")),
                        Segment("INV", (3, "MR^^HL70384"), (16, "L-1"))
                    ),
                    _ => $"{name}|1",
                }
            );
        var result = Sender.Read(Message(type, [Pid(), .. segments]));
        Assert.Equal((300, "L-1", "SN-7"), (result.Measurements[0].Amount?.Exact, result.Lot, result.Device));
    }

    [Fact]
    public void Each_result_has_only_its_own_lot()
    {
        var sender = new Sender().Send(
            Message(
                "OUL^R22",
                Pid(),
                "SPM|1",
                "SAC|1",
                Segment("INV", (3, "RC"), (16, "calibrator")),
                Obr("A"),
                Obx(1),
                "SID|DD|L-1",
                Obr("B"),
                Obx(2)
            )
        );
        Assert.Equal(["L-1", null], Sender.Facts(sender.Messages).Select(result => result.Lot));
    }

    [Theory]
    [InlineData("Q", "", true)]
    [InlineData("C^Calibrator^HL70369", "", false)]
    [InlineData("", "^^^^^^Q", true)]
    public void A_control_or_a_calibrator_is_no_patient(string spm11, string obr15, bool hasPid)
    {
        string[] patient = hasPid ? [Pid()] : [];
        var sender = new Sender().Send(
            Message("OUL^R22", [.. patient, Segment("SPM", (11, spm11)), Obr().With((15, obr15)), Obx(300)])
        );
        Assert.Equal([spm11.StartsWith('C') ? "unused not-a-patient" : "stored"], sender.Outcomes);
        Assert.Empty(sender.Feed.Patients);
    }

    [Fact]
    public void A_control_does_not_take_a_patients_specimen_with_it()
    {
        var sender = new Sender().Send(
            Message(
                "OUL^R22",
                Pid(),
                Segment("SPM", (11, "Q")),
                Obr("A"),
                Obx(1),
                Segment("SPM", (11, "P")),
                Obr("B"),
                Obx(300)
            )
        );
        Assert.Equal(["HOSP|123 300 final"], sender.Results);
    }

    [Fact]
    public void A_containers_role_marks_a_control()
    {
        var sender = new Sender().Send(Message("OUL^R21", Pid(), Segment("SAC", (6, "^^^^^^Q")), Obr(), Obx(300)));
        Assert.Equal(["stored"], sender.Outcomes);
        Assert.Empty(sender.Feed.Patients);
    }
}
