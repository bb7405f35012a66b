using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Diagnoses;

/// <summary>The stretch of time in which a diagnosis or a reference result speaks of one episode.</summary>
internal readonly record struct EpisodeWindow(FactTime Start, ReferenceStandard Reference)
{
    public DateTimeOffset Opens => Start.Start - Reference.Before;

    public DateTimeOffset Closes => Start.End + Reference.Within;

    /// <summary>What began before this is an earlier illness, whenever it was written down.</summary>
    public DateTimeOffset LongAgo =>
        Start.Start - (Reference.Before > Reference.Within ? Reference.Before : Reference.Within);

    public bool Holds(FactTime time) => time.End >= Opens && time.Start <= Closes;
}
