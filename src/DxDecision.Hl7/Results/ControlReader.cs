using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads an order of control material. Its specimen's number is the same for every run, so it is no identity.</summary>
internal sealed class ControlReader(OrderFacts facts, Order order)
{
    private const string Target = "QC_TARGET";
    private const string Sd = "QC_SD_RANGE";
    private const string Calibration = "CALIBRATIONID";

    private Segment Material =>
        order.Specimen.Substances.Find(inv => inv.Name == "INV" && inv[3].Code == "CO") ?? Segment.Absent;

    private string Level =>
        Material[1][2].Label
        ?? Material[1][1].Label
        ?? facts.Group.Pid[3][1].Label
        ?? order.Specimen.Spm[2][1].Label
        ?? order.Specimen.Id
        ?? order.Specimen.Container[3][1].Label
        ?? "control";

    // Roche's analysers give the material's lot in place of the carrier.
    private string? Lot =>
        Material[16][1].Label
        ?? (order.Specimen.Container[3][2].Code == "CONTROL" ? order.Specimen.Container[10][1].Label : null);

    /// <summary>It tells a control's target, SD or calibration, and is no result.</summary>
    public static bool IsDetail(Segment obx) => obx[3].Code is Target or Sd or Calibration;

    /// <summary>One entry for each of the results.</summary>
    public IEnumerable<IntakeEntry> Read(List<List<Observation>> results)
    {
        var read = results.ConvertAll(lines => ResultReader.Read(facts, lines, Level));
        foreach (var result in Repeats.Join(read, facts.Context.Reading.DoubtWords))
        {
            var own = results.Find(lines =>
                CodedFields.Names(lines[0].Obx[3])[0] == result?.Fact.Measurements[0].Codes[0]
            );
            yield return result is null || own is null || result.Fact.DescribesSpecimen
                ? new() { Type = Types.Observation, WhyUnused = Repeats.WhyUnused }
                : EntryOf(result, own[0]);
        }
    }

    private IntakeEntry EntryOf(Result result, Observation first)
    {
        var sample = new ControlSample(Level)
        {
            Lot = Lot,
            Target = Detail(first, Target),
            Sd = Detail(first, Sd) is { } sd ? NumberText.Number(sd).Value : null,
            Calibration = Detail(first, Calibration),
        };

        // What counts for a control is when it was measured.
        var time = facts.Context.Times.Read(first.Obx[19]) ?? result.Fact.Time;
        var code = result.Fact.Measurements[0].Codes[0];
        var id = ReadableId.Of(
            code.Value,
            "control",
            Level,
            $"{code}",
            result.Fact.Site,
            result.Fact.Device,
            $"{time?.Start.UtcTicks}",
            first.Obx[4].Text
        );
        var fact = sample.Of(result.Fact with { Id = id, Time = time });
        return facts.Context.Entry(Types.Observation, null, fact, facts.Context.Stamp(fact.Rank, facts.Issued)) with
        {
            CodeName = result.CodeName,
        };
    }

    // From the OBX that follow a result, up to the next test's.
    private string? Detail(Observation result, string code) =>
        order
            .Observations.SkipWhile(other => other != result)
            .Select(other => other.Obx)
            .TakeWhile(obx => obx[3].Code == result.Obx[3].Code || IsDetail(obx) || obx[3][4].Code is not null)
            .FirstOrDefault(obx => obx[3].Code == code)
            ?[5][1]
            .Label;
}
