using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Drift;

/// <summary>What kind of result a measurement is. The numbers are stored.</summary>
public enum ResultKind
{
    Number = 0,

    /// <summary>Such as <c>&lt;5</c>. Its value lies just below the bound.</summary>
    BelowLimit = 1,
    AboveLimit = 2,
    Positive = 3,
    Negative = 4,

    /// <summary>Invalid, equivocal, or not readable in the assay's unit.</summary>
    Unusable = 5,
}

/// <summary>One result of an assay, with what is known of its patient. What is unknown is null.</summary>
public sealed record Measured
{
    public required string Patient { get; init; }

    /// <summary>
    /// Tells apart a patient's results of one time, and outlasts a correction. Zero until it is stored.
    /// </summary>
    public long Id { get; init; }

    /// <summary>
    /// With the offset of the place where it was taken, which gives its day and hour. A date alone is its midnight.
    /// </summary>
    public required DateTimeOffset Time { get; init; }

    public bool IsDateOnly { get; init; }

    public required ResultKind Kind { get; init; }

    /// <summary>In the assay's unit; null for an answer and for an unusable result.</summary>
    public double? Value { get; init; }

    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    /// <summary>The ends of the lab's own reference range, in the assay's unit.</summary>
    public double? ReferenceLow { get; init; }

    public double? ReferenceHigh { get; init; }

    /// <summary>It is unusable because its specimen was haemolysed.</summary>
    public bool IsHaemolysed { get; init; }

    public int? Age { get; init; }

    public Sex? Sex { get; init; }

    public string? Class { get; init; }

    public string? Ward { get; init; }

    /// <summary>The day number where it was taken.</summary>
    public int Day() => DateOnly.FromDateTime(Time.DateTime).DayNumber;

    /// <summary>Null when the result has no side, as when the assay has no cutoff.</summary>
    public bool? IsPositive(NumberRange? positiveSide)
    {
        if (Kind is ResultKind.Positive or ResultKind.Negative)
        {
            return Kind == ResultKind.Positive;
        }

        return Value is { } value && positiveSide is { } side ? IsOn(side, value) : null;
    }

    public static bool IsOn(NumberRange side, double value)
    {
        var reachesLow = side.Low is not { } low || value > (double)low || (side.LowIncluded && value == (double)low);
        var withinHigh =
            side.High is not { } high || value < (double)high || (side.HighIncluded && value == (double)high);
        return reachesLow && withinHigh;
    }

    /// <summary>With the lot that was in use, if it names none. A date alone takes the last lot of its day.</summary>
    public Measured WithLot(LotCalendar calendar) =>
        Lot is null && calendar.LotAt(IsDateOnly ? Time.AddDays(1).AddTicks(-1) : Time, Device) is { } lot
            ? this with
            {
                Lot = lot,
            }
            : this;
}

/// <summary>A measurement, with the assay and the fact that it came from.</summary>
public sealed record AssayMeasurement(WatchedAssay Assay, ObservationFact Fact, Measured Measured)
{
    /// <summary>
    /// Every final result of every watched assay in one patient's record, repeats included. One that the lab doubts is left
    /// out, unless it is haemolysed: those are counted.
    /// </summary>
    /// <param name="among">Some of the record's results, if not all are wanted.</param>
    public static IEnumerable<AssayMeasurement> Of(
        PathwaySet pathways,
        PatientRecord patient,
        IEnumerable<ObservationFact>? among = null
    )
    {
        var final = (among ?? patient.Observations).Where(fact =>
            fact.StatusCounts
            && fact.When.Precision <= TimePrecision.Day
            && fact.Problem?.Reason is not (Reasons.TimeUnreadable or Reasons.TimeImplausible)
        );
        foreach (
            var own in final
                .SelectMany(pathways.AssaysOf, (fact, assay) => (fact, assay))
                .GroupBy(pair => pair.assay, pair => pair.fact)
        )
        {
            var results = PatientResults.Of(patient, own.Key.Reader, own);
            foreach (var (fact, reading) in results)
            {
                var measured = Describe(patient, fact, own.Key.OrAnswer(reading, fact), own.Key.RangeOf(fact));
                var isDoubted = own.Key.IsDoubted(fact, patient);
                if (fact.Notes is { TellsOfHaemolysis: true } && (isDoubted || measured.Kind == ResultKind.Unusable))
                {
                    yield return new(
                        own.Key,
                        fact,
                        measured with
                        {
                            Kind = ResultKind.Unusable,
                            Value = null,
                            IsHaemolysed = true,
                        }
                    );
                }
                else if (!isDoubted)
                {
                    yield return new(own.Key, fact, measured);
                }
            }
        }
    }

    private static Measured Describe(
        PatientRecord patient,
        ObservationFact fact,
        Reading reading,
        NumberRange? range
    ) =>
        new()
        {
            Patient = patient.Id,
            Time = fact.When.Start,
            IsDateOnly = fact.When.Precision == TimePrecision.Day,
            Kind = KindOf(reading),
            Value = ValueOf(reading),
            Lot = fact.Lot,
            Device = fact.Device,
            Site = fact.Site,
            ReferenceLow = (double?)range?.Low,
            ReferenceHigh = (double?)range?.High,
            Age = fact.StatedAge is <= Description.OldestAge ? fact.StatedAge : (int?)patient.AgeOn(fact.When.Day)?.Low,
            Sex = patient.Sex,
            Class = fact.Setting?.Class,
            Ward = fact.Setting?.Ward,
        };

    public static double? ValueOf(Reading reading) =>
        reading.Amount is { } amount
            ? Scored.Rank((double?)amount.Low, (double?)amount.High, amount.LowIncluded || amount.HighIncluded)
            : null;

    public static ResultKind KindOf(Reading reading) =>
        reading switch
        {
            { Amount.Low: null } => ResultKind.BelowLimit,
            { Amount.High: null } => ResultKind.AboveLimit,
            { Amount: not null } => ResultKind.Number,
            { Answer: Answer.Positive } => ResultKind.Positive,
            { Answer: Answer.Negative } => ResultKind.Negative,
            _ => ResultKind.Unusable,
        };
}
