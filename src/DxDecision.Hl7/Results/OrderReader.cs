using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Results;

/// <summary>Gives each OBX of an order one entry: a result, a refusal, or the reason why it is unused.</summary>
internal static class OrderReader
{
    // Unless a test lists it among its interferences.
    private static readonly Problem AboutSpecimen = new(Reasons.NotAResult, "It describes the specimen.");

    public static List<IntakeEntry> Read(MessageContext context, PatientGroup group, List<Order> orders)
    {
        List<IntakeEntry> entries = [];
        List<(string Patient, OrderFacts Order, List<Result> Results)> read = [];
        foreach (var order in orders)
        {
            var facts = new OrderFacts(context, order, group);
            var (results, unused) = Sort(order, facts.Role);
            entries.AddRange(unused.Select(Unused));
            if (facts.Role == Role.Control)
            {
                entries.AddRange(new ControlReader(facts, order).Read(results));
            }
            else if ((group.Patient ?? SpecimenAsPatient(context, order)) is { } patient)
            {
                read.Add((patient, facts, [.. results.Select(result => ResultReader.Read(facts, result, patient))]));
            }
            else
            {
                var refusal = context.Refused(
                    Types.Observation,
                    Reasons.NoPatient,
                    "A result has no patient: PID-3 must hold an id."
                );
                entries.AddRange(
                    results.Select(lines => lines[0].Describes is not null ? Unused(AboutSpecimen) : refusal with { })
                );
            }
        }

        foreach (var own in read.GroupBy(order => order.Patient))
        {
            var joined = Repeats.Join([.. own.SelectMany(order => order.Results)], context.Reading.DoubtWords).ToList();
            entries.AddRange(
                joined.Select(result =>
                    result is null ? Unused(Repeats.WhyUnused) : EntryOf(context, group, own.Key, result)
                )
            );
            var sent = joined.OfType<Result>().ToLookup(result => ReadableId.Stem(result.Fact.Id));
            foreach (var (patient, order, results) in own)
            {
                entries.AddRange(
                    Changes(context, patient, order, results.Exists(result => !result.Fact.DescribesSpecimen), sent)
                );
            }
        }

        return entries;
    }

    // An analyser's own message may know only the tube. Any other that lacks its patient has lost something.
    private static string? SpecimenAsPatient(MessageContext context, Order order)
    {
        var isFromAnalyser = context.Header[9].Code == "OUL" || context.Event is "R30" or "R31" or "R32";
        var specimen = order.Specimen.Id ?? order.Specimen.Container[3][1].Id;
        return isFromAnalyser && specimen is not null ? $"{PatientRecord.SpecimenPrefix}{specimen}" : null;
    }

    private static IntakeEntry Unused(Problem why) => new() { Type = Types.Observation, WhyUnused = why };

    // A result is an OBX, with the lines of text that follow it without a code of their own.
    private static (List<List<Observation>> Results, List<Problem> Unused) Sort(Order order, Role role)
    {
        List<List<Observation>> results = [];
        List<Problem> unused = [];
        List<Observation>? openText = null;
        foreach (var observation in order.Observations)
        {
            var obx = observation.Obx;
            var isText = ValueReader.IsText(obx);
            if (openText is not null && isText && obx[3].Text is null)
            {
                openText.Add(observation);
                unused.Add(Repeats.WhyUnused);
            }
            else if (WhyNoResult(observation, role) is { } why)
            {
                openText = null;
                unused.Add(why);
            }
            else
            {
                results.Add([observation]);
                openText = isText ? results[^1] : null;
            }
        }

        return (results, unused);
    }

    private static Problem? WhyNoResult(Observation observation, Role role)
    {
        if (role == Role.Other)
        {
            return new(
                Reasons.NotAPatient,
                "The specimen is a calibrator, or is otherwise neither a patient's nor a control."
            );
        }

        var obx = observation.Obx;
        var detail = observation switch
        {
            _ when role == Role.Control && ControlReader.IsDetail(obx) => "It describes a control's result.",
            { Describes: null } when obx[29].Code is "QST" or "SCI" => "It is a question or its context (OBX-29).",
            { Describes: null } when obx[3][4].Code is "S_RAW" or "S_OTHER" or "S_IMAGE" or "S_GRAPH" =>
                "It is an analyser's raw signal (OBX-3.4).",
            { Describes: null } when obx[11].Code is "N" or "O" =>
                "It was not asked for, or is a detail of the order (OBX-11).",
            _ when CodedFields.Names(obx[3]).Count == 0 => "OBX-3 does not say what it is.",
            _ => null,
        };
        return detail is null ? null : new(Reasons.NotAResult, detail);
    }

    private static IntakeEntry EntryOf(MessageContext context, PatientGroup group, string patient, Result result)
    {
        var fact = result.Fact;
        var personalId = ReadableId.Variant(fact.Id, fact.Id, patient, $"{fact.SampleTime?.UtcTicks}");
        var mayChange = !result.IsFirstIssue || fact.Rank == StatusRank.Withdrawn;
        var amendment = new ResultAmendment(context.Reading.Source, result.Ids, personalId)
        {
            ConfirmsValue = result.ConfirmsValue,
            IsFirstIssue = result.IsFirstIssue,
            Aliases = group.Aliases,
            Order = mayChange && fact.Set is { } set ? new(patient, set) : null,
        };
        var stamp = context.Stamp(fact.Rank, fact.Issued);
        return context.Entry(Types.Observation, patient, fact, stamp) with
        {
            Amendment = amendment,
            CodeName = result.CodeName,
            WhyUnused = fact.DescribesSpecimen ? AboutSpecimen : null,
        };
    }

    private static bool SpeaksOf(Result sent, Fact stored) =>
        sent.Ids.Contains(stored.Id) || sent.Fact.IsDatedByIssue || sent.Fact.Time == stored.Time;

    // An order without results is an update of its status. Only a cancellation takes its results away.
    private static IEnumerable<IntakeEntry> Changes(
        MessageContext context,
        string patient,
        OrderFacts order,
        bool hasResults,
        ILookup<string, Result> sentByStem
    )
    {
        var isWholeSet = context.Settings.Results == UpdateMode.Snapshot && hasResults;
        if (order.Set is not { } set || order.Role != Role.Patient)
        {
            return [];
        }

        bool IsAnotherSample(Fact stored) =>
            order.Drawn is { } drawn && ((ObservationFact)stored).SampleTime is { } time && time != drawn.Start;

        if (!isWholeSet && order.Status != "X")
        {
            if (hasResults || order.Notes is not { } notes)
            {
                return [];
            }

            var noted = new OrderNotes(context.Reading.Source, new(patient, set), notes, stored =>
                !IsAnotherSample(stored)
            );
            return [new() { Type = Types.Observation, Amendment = noted }];
        }

        bool IsSent(Fact stored) => sentByStem[ReadableId.Stem(stored.Id)].Any(sent => SpeaksOf(sent, stored));

        var amendment = new Withdrawal(
            context.Reading.Source,
            new(patient, set),
            context.Stamp(StatusRank.Withdrawn, order.Issued)
        )
        {
            Spares = stored => IsSent(stored) || IsAnotherSample(stored),
        };
        return [new() { Type = Types.Observation, Amendment = amendment }];
    }
}
