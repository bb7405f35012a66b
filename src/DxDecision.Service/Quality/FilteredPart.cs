using DxDecision.Service.Web;

namespace DxDecision.Service.Quality;

/// <summary>A page or part of the console that may be filtered as the quality routes are.</summary>
public abstract class FilteredPart : ConsolePart
{
    private protected static string[] FilterNames => ["from", "to", "lot", "device", "site", "sex", "maturing"];

    private protected Storage.Queries.QualityFilter Filter() =>
        new QualityQuery(
            Route("pathway"),
            Given("from"),
            Given("to"),
            Given("lot"),
            Given("device"),
            Given("site"),
            Given("sex"),
            null,
            null,
            Given("maturing")
        ).ToFilter();
}
