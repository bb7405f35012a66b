using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>A result, with what it is worth for this patient.</summary>
/// <param name="Displaced">What the fact's <see cref="ObservationFact.Displaced"/> was worth.</param>
internal sealed record InterpretedResult(EpisodeResult Result, Finding Finding, Finding? Displaced)
{
    public bool IsReadable => Finding.Level is not null;

    public bool IsMonitoring => Result.Monitors is not null;

    /// <summary>It can be read, and was taken to find the disease, not to follow it.</summary>
    public bool IsUsable => IsReadable && !IsMonitoring;

    public bool MayBeTallied => Result is { Doubt: null, ShowsKnownDisease: false };

    public bool IsExpired => Result.Test.ValidFor?.HasRunOut(Finding.Result, Result.Age) == true;

    /// <summary>Nothing that came later has ended it.</summary>
    public bool Stands => !IsExpired && Result.SetAside is null;

    public ObservationFact Fact => Result.Fact;

    /// <summary>It is on one of the sides, and in the range, that an <c>after</c> asks for.</summary>
    public bool Fits(PriorResult prior)
    {
        var isOnSide = prior.Results.Count == 0 || (Finding.Result is { } side && prior.Results.Contains(side));
        return isOnSide && (prior.Range is not { } range || IsIn(range));
    }

    public bool IsIn(NumberRange range) =>
        Result.Reading.Amount is { } amount && range.Contains(Result.Test.Floored(amount));
}
