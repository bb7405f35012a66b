using System.Text.Json.Serialization;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Controls;

/// <summary>Where a control's target comes from. Each outranks those after it.</summary>
public enum TargetSource
{
    Lab,
    Message,
    Learned,
}

/// <summary>The lab's own target for one level, in the assay's unit. A lot, device or site that is null stands for any.</summary>
public sealed record ControlTarget(
    string Level,
    string? ControlLot,
    string? Device,
    string? Site,
    double Target,
    double Sd,
    string By,
    DateTime At
);

/// <summary>One result of control material, in the assay's unit. Its JSON form is public, and its time is in UTC.</summary>
public sealed record ControlResult
{
    public required string Id { get; init; }

    public required DateTime Time { get; init; }

    public required string Level { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? ControlLot { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Device { get; init; }

    public string? Site { get; init; }

    /// <summary>The reagent's.</summary>
    public string? Lot { get; init; }

    public string? Calibration { get; init; }

    /// <summary>For a bound such as <c>&gt;500</c>, the bound.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Value { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Target { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Sd { get; init; }

    public TargetSource? TargetFrom { get; init; }

    // Rounded, so that a value exactly on a limit is not beyond it.
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Z => Sd > 0 && (Value - Target) / Sd is { } z ? Math.Round(z, 6) : null;

    public Answer? Answer { get; init; }

    public Answer? Expected { get; init; }

    public IReadOnlyList<string> Violations { get; init; } = [];

    /// <summary>Why it is not judged, or what became of its rejection.</summary>
    public string? Note { get; init; }

    public string? By { get; init; }

    [JsonIgnore]
    public Scope Analyser => Scope.OfAnalyser(Site, Device);

    [JsonIgnore]
    public bool IsJudged => Z is not null || (Answer is not null && Expected is not null);

    /// <summary>When it came, if it came live; null for loaded history.</summary>
    [JsonIgnore]
    public DateTime? LiveAt { get; init; }

    /// <summary>Orders a level's results of one time, as the rows of their table were.</summary>
    internal string Sequence { get; init; } = "";

    /// <summary>The time of the first result that its violations rest on.</summary>
    internal DateTime? ViolatesSince { get; init; }

    /// <param name="fact">It has a <see cref="ObservationFact.Control"/>, and the assay takes it.</param>
    public static ControlResult Of(string id, ObservationFact fact, WatchedAssay assay)
    {
        var sample = fact.Control!;
        Reading ReadAs(Func<Measurement, Measurement> change) =>
            assay.Read(
                fact with
                {
                    Measurements =
                    [
                        change(
                            assay.Reader.OwnValues(fact)[0] with
                            {
                                Amount = null,
                                Answer = null,
                                Interpretation = null,
                                Problem = null,
                            }
                        ),
                    ],
                }
            );
        double? Number(decimal? sent) =>
            sent is { } number
                ? (double?)ReadAs(own => own with { Amount = NumberRange.Exactly(number) }).Amount?.Stated
                : null;

        var reading = assay.Read(fact);
        var target = sample.Target is null ? null : NumberText.Number(sample.Target).Value;
        return new()
        {
            Id = id,
            Sequence = fact.Id,
            Time = fact.When.Start.UtcDateTime,
            Level = sample.Level,
            ControlLot = sample.Lot,
            Device = fact.Device,
            Site = fact.Site,
            Lot = fact.Lot ?? assay.Calendar.LotAt(fact.When.Start, fact.Device),
            Calibration = sample.Calibration,
            Value = (double?)reading.Amount?.Stated,
            Target = Number(target),
            Sd =
                sample.Sd > 0 && Number((target ?? 0) + sample.Sd) - Number(target ?? 0) is { } sd
                    ? Probabilities.Probability.Tidy(sd)
                    : null,
            Answer = reading.Answer,
            Expected = reading.Answer is null
                ? null
                : ReadAs(own => own with { Answer = Concept.Of(sample.Target ?? sample.Level) }).Answer
                    ?? AnswerIn(sample.Level),
            Note = reading.Answer is null ? reading.Problem?.Detail : null,
            By = sample.By,
        };
    }

    private static Answer? AnswerIn(string level) =>
        (
            level.Contains("pos", StringComparison.OrdinalIgnoreCase),
            level.Contains("neg", StringComparison.OrdinalIgnoreCase)
        ) switch
        {
            (true, false) => Readings.Answer.Positive,
            (false, true) => Readings.Answer.Negative,
            _ => null,
        };
}
