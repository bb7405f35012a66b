using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <param name="Ids">Those that it may be stored under; see <see cref="Amendments.ResultAmendment"/>.</param>
/// <param name="ConfirmsValue">It may make the stored value final without sending it again.</param>
/// <param name="IsFirstIssue">Neither its status nor its order's says that it changes what was sent before.</param>
internal sealed record Result(
    ObservationFact Fact,
    IReadOnlyList<string> Ids,
    bool IsText,
    bool ConfirmsValue,
    bool IsFirstIssue,
    string? CodeName
);

/// <summary>Gives one result its identity, status, time and equipment.</summary>
internal static class ResultReader
{
    /// <param name="lines">The result's OBX, and any that continue its text.</param>
    public static Result Read(OrderFacts order, List<Observation> lines, string patient)
    {
        var obx = lines[0].Obx;
        var codes = CodedFields.Names(obx[3]);
        var measurements = ValueReader.Read(codes, lines.ConvertAll(line => line.Obx));
        var comments = NoteReader.Of(lines.SelectMany(line => line.Comments), order.Context.Reading.DoubtWords);
        var described = lines[0].Describes;
        var fact = new ObservationFact
        {
            Id = "",
            Set = order.Set,
            Status = described is not null && (obx[11].Code is null or "O") ? "final" : StatusOf(obx, order),
            Measurements = measurements,
            Issued = order.Issued,
            Lot = Equipment.LotOf(lines[0].Substances) ?? order.Lot,
            Device = Equipment.DeviceOf(obx, order.Context.Settings.Device),
            Site = Equipment.SiteOf(obx),
            Setting = order.Setting,
            Visit = order.Group.VisitNumber,
            Account = order.Group.Account,
            Specimen = order.Set is null ? null : described?.Id ?? order.Specimen,
            DescribesSpecimen = described is not null,
            Notes = LabNotes.Join(comments, order.Notes),
        };
        fact = Dated(fact, obx, order);

        var usualId = IdOf(fact, obx, order, patient);
        var id = described is null ? usualId : ReadableId.Of(codes[0].Value, "specimen", usualId, described.Id);
        DateTimeOffset?[] sampleTimes = [fact.Time?.Start, fact.Drawn ?? fact.Time?.Start];
        List<string> ids = [.. sampleTimes.Distinct().Select(time => ReadableId.Variant(id, $"{time?.UtcTicks}")), id];
        var confirmsValue = obx[11].Code is "U" or "B" or "V";
        var hasFirstStatus = fact.Status is "final" or "preliminary" or "registered" or "cancelled";
        var isFirstIssue = hasFirstStatus && !confirmsValue && order.Status != "C";
        return new(fact with { Id = id }, ids, ValueReader.IsText(obx), confirmsValue, isFirstIssue, obx[3][2].Text);
    }

    // OBX-11 in FHIR's words. In OBR-25 an A means that some results are still to come, so only F and C speak for an
    // OBX.
    private static string StatusOf(Segment obx, OrderFacts order) =>
        obx[11].Code switch
        {
            "D" or "W" => "entered-in-error",

            // A cancellation often repeats the order's results as they were.
            _ when order.Status == "X" => "cancelled",
            "F" or "U" or "B" or "V" => "final",
            "C" => "corrected",
            "A" => "amended",
            "P" or "R" or "S" => "preliminary",
            "I" => "registered",
            "X" => "cancelled",
            null => order.Status switch
            {
                "F" => "final",
                "C" => "corrected",
                _ => "",
            },
            var other => $"obx-11 {Problem.Cut(other, 20).ToLowerInvariant()}",
        };

    private static ObservationFact Dated(ObservationFact fact, Segment obx, OrderFacts order)
    {
        var times = order.Context.Times;
        var own = times.Read(obx[14]);
        var collected = own ?? order.Drawn;
        var isOwnUnreadable = own is null && !Hl7Times.IsBlank(obx[14]);
        var orderProblem = own is null ? order.TimeProblem : null;
        return fact with
        {
            // With no time of collection: that of the analysis, of the report, or of the message.
            Time = collected ?? times.Read(obx[19]) ?? order.Reported ?? order.Context.Sent,
            IsDatedByIssue = collected is null,
            Drawn = order.Drawn?.Start == collected?.Start ? null : order.Drawn?.Start,
            Problem = isOwnUnreadable ? Hl7Times.Unreadable("OBX-14", obx[14]) : orderProblem,
        };
    }

    // Never by OBX-1, which only counts the segments of one message.
    private static string IdOf(ObservationFact fact, Segment obx, OrderFacts order, string patient)
    {
        if (Identifiers.Whole(obx[21][1].Text) is { } instance)
        {
            return ReadableId.Of(instance, "instance", instance, obx[21][2].Text);
        }

        var code = fact.Measurements[0].Codes[0].Value;
        if (order.Set is not null)
        {
            return ReadableId.Of($"{order.Number}-{code}", order.Set, code, obx[4].Text);
        }

        // With no number, a result is known by its patient and time. With no time either, only its value tells it
        // apart.
        var moment = fact.IsDatedByIssue
            ? $"{order.Group.Visit ?? $"{fact.Time?.Day.DayNumber}"} {fact.Values()}"
            : $"{(fact.Drawn ?? fact.When.Start).UtcTicks}";
        return ReadableId.Of(code, patient, order.Service, code, obx[4].Text, moment);
    }
}
