using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Diagnoses;

/// <summary>Works out what one Condition with the pathway's code means for one episode.</summary>
internal sealed class ConditionPlacement
{
    private static readonly TimeSpan OneDay = TimeSpan.FromDays(1);

    private readonly ConditionFact condition;
    private readonly EpisodeWindow window;
    private readonly FactTime dated;
    private readonly (DateTimeOffset Earliest, DateTimeOffset Latest)? onset;
    private readonly DateTimeOffset? abated;

    public ConditionPlacement(ConditionFact condition, EpisodeWindow window, FactTime? born)
    {
        this.condition = condition;
        this.window = window;

        dated = condition.When.Beside(window.Start);
        onset = condition.Onset?.Span(born, window.Start);
        abated = CanEnd ? condition.Abatement?.Span(born, window.Start)?.Latest : null;
    }

    private ReferenceStandard Reference => window.Reference;

    // The abatement of an illness that has come back is that of its first bout.
    private bool CanEnd => !Reference.IsLifelong && !HasRecurred;

    private bool HasRecurred => condition.ClinicalStatus == ClinicalStatus.Recurred;

    private bool EndedBeforeEpisode => abated < window.Start.Start;

    private bool EndedAtUnknownTime => CanEnd && abated is null && condition.ClinicalStatus == ClinicalStatus.Ended;

    // An illness begins no later than it is written down.
    private bool BeganLongAgo => dated.End < window.LongAgo || (onset?.Latest < window.LongAgo && !HasRecurred);

    private bool CameFirst => BeganLongAgo || dated.End < window.Opens;

    private bool IsUndated => condition.Time is null;

    public Mention Place()
    {
        if (condition is { Verification: Verification.Refuted, Problem: null })
        {
            return As(window.Holds(dated) ? Bearing.Excluded : Bearing.Unrelated);
        }

        if (EndedBeforeEpisode)
        {
            return As(Bearing.EarlierIllness);
        }

        if (!Reference.IsConfirmation(condition))
        {
            var whileRecent = condition.Problem is null ? Bearing.Unconfirmed : Bearing.Unreadable;
            return As(BeganLongAgo ? Bearing.EarlierIllness : whileRecent);
        }

        return CameFirst ? PlaceEarlierConfirmation() : PlaceConfirmation();
    }

    private Mention PlaceEarlierConfirmation()
    {
        var until = StandsUntil();
        if (EndedAtUnknownTime || until < window.Start.Start)
        {
            // A recent illness that no longer stands lets the tests count, but the patient cannot be presumed healthy.
            return As(BeganLongAgo ? Bearing.EarlierIllness : Bearing.Unclear);
        }

        return condition.Problem is null
            ? As(Bearing.KnownDisease) with
            {
                Stands = (dated.End, until),
            }
            : As(Bearing.Unreadable) with
            {
                MayDateFrom = DateTimeOffset.MinValue,
            };
    }

    private Mention PlaceConfirmation()
    {
        // An undated Condition is dated by its receipt, but may have been there at any time before.
        var earliest = IsUndated ? DateTimeOffset.MinValue : dated.Start;
        if (condition.Problem is not null)
        {
            return As(Bearing.Unreadable) with { MayDateFrom = earliest };
        }

        var mention = As(Bearing.Diagnosed) with { MayDateFrom = earliest };
        if (dated.Start > window.Closes)
        {
            return mention with { Bearing = Bearing.Later };
        }

        return MayBeHistory()
            ? mention with
            {
                Bearing = Bearing.Unclear,
            }
            : mention with
            {
                Stands = (dated.End, StandsUntil()),
            };
    }

    private bool MayBeHistory()
    {
        var hasUnreadableEnd = condition is { Abatement: not null, ClinicalStatus: null } && abated is null && CanEnd;
        var isOverWithNoDates = (EndedAtUnknownTime || hasUnreadableEnd) && onset is null;
        var onsetIsUnreadable = condition.Onset is not null && onset is null;
        var onsetMayBeLongAgo = onset?.Earliest + OneDay < window.LongAgo;
        var mayBeDatedEarlier = dated.Precision > TimePrecision.Day && dated.Start < window.Opens;
        return isOverWithNoDates || onsetIsUnreadable || onsetMayBeLongAgo || mayBeDatedEarlier;
    }

    private DateTimeOffset StandsUntil()
    {
        // Listing an old illness again does not start its time afresh.
        var isListedAgain = onset?.Latest < dated.Start - Reference.Within && !HasRecurred;
        var since = isListedAgain ? onset?.Latest : dated.End;
        DateTimeOffset?[] ends = [abated, since + Reference.KnownFor];
        return ends.Min() ?? DateTimeOffset.MaxValue;
    }

    private Mention As(Bearing bearing) => new(condition, dated, bearing);
}
