using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Service.Common;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

/// <summary>What every quality route takes.</summary>
/// <param name="From">A day or an instant, included.</param>
/// <param name="To">A day or an instant, included.</param>
/// <param name="Lot"><c>unknown</c> picks results without one; so for the other filters.</param>
/// <param name="Level">Of the confidence intervals; 0.95 unless given.</param>
/// <param name="Method"><c>exact</c> or <c>wilson</c>.</param>
/// <param name="Maturing"><c>include</c> lets corrections use episodes whose outcome has not had time to come.</param>
internal sealed record QualityQuery(
    string Pathway,
    string? From,
    string? To,
    string? Lot,
    string? Device,
    string? Site,
    string? Sex,
    double? Level,
    string? Method,
    string? Maturing = null
)
{
    private const string Unknown = AccuracyReport.UnknownKey;

    public QualityFilter ToFilter() =>
        new(
            Pathway,
            Query.Time(From, "from"),
            Query.Time(To, "to"),
            Label(Lot),
            Label(Device),
            Label(Site),
            Sex is null or "" or Unknown ? Label(Sex) : Query.Choice<Sex>(Sex, "sex")?.Name()
        )
        {
            IncludesMaturing = Maturing switch
            {
                null or "" or "exclude" => false,
                "include" => true,
                _ => throw ApiException.BadRequest("`maturing` must be include or exclude."),
            },
        };

    public Confidence ToConfidence() =>
        Level is null || Confidence.IsLevel(Level.Value)
            ? new(Level ?? 0.95, Query.Choice<IntervalMethod>(Method, "method") ?? IntervalMethod.Exact)
            : throw ApiException.BadRequest("`level` must be from 0.5 to 0.9999.");

    private static string? Label(string? given) =>
        given switch
        {
            null or "" => null,
            Unknown => "",
            _ => Query.Text(given),
        };
}
