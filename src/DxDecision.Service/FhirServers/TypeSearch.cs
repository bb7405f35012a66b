using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using DxDecision.Core.Intake;

namespace DxDecision.Service.FhirServers;

/// <summary>
/// Reads every resource of one type, or those changed since some time, a page at a time.
/// </summary>
/// <remarks>
/// Where the server sorts by <c>_lastUpdated</c>, each page is a new search from the last time on the page before.
/// Unlike an offset, that has no upper limit, skips nothing when a resource changes meanwhile, and can be resumed.
/// A server may ignore <c>_sort</c> without saying so, and paging it by time would lose resources. So the order is
/// tested first and checked on every page; without it, the server's own links are followed.
/// </remarks>
internal sealed class TypeSearch(FhirServer server, string type, DateTimeOffset? since, ReadSettings reading)
{
    private const int PageSize = 500;

    private readonly HashSet<string> visited = [];
    private Order order = Order.Untested;
    private SearchPage? previous;

    private enum Order
    {
        Untested,
        ByTime,
        Unknown,
    }

    /// <summary>By the server's clock, when it first answered.</summary>
    public DateTimeOffset? Began { get; private set; }

    /// <summary>
    /// A later search from this time finds all that has not been given yet. Null when that is not known.
    /// </summary>
    public DateTimeOffset? Reached { get; private set; }

    /// <exception cref="ServerException">The server refuses, or cannot be read to the end.</exception>
    public async IAsyncEnumerable<IReadOnlyList<IntakeEntry>> PagesAsync(
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var page = await FirstPageAsync(cancel);
        while (page is not null)
        {
            var link = await PlanNextAsync(page, cancel);
            yield return page.EntriesAfter(previous);
            previous = page;
            page = link is null ? null : await LaterPageAsync(link, cancel);
        }
    }

    private static DateTimeOffset WholeMilliseconds(DateTimeOffset time) =>
        time.AddTicks(-(time.UtcTicks % TimeSpan.TicksPerMillisecond));

    private static bool IsBadRequest(ServerAnswer answer) =>
        answer.Status is HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity;

    // Null when the server does not keep the type.
    private async Task<SearchPage?> FirstPageAsync(CancellationToken cancel)
    {
        var answer = await server.GetAsync(Query(since, "_lastUpdated"), cancel);
        if (IsBadRequest(answer) || answer.Status == HttpStatusCode.NotImplemented)
        {
            order = Order.Unknown;
            answer = await server.GetAsync(Query(since, sort: null), cancel);
        }

        Began = answer.Date;
        if (answer.Status == HttpStatusCode.OK)
        {
            return new(answer, type, reading);
        }

        // Without Observations, it is the URL that is wrong.
        if (answer.Status == HttpStatusCode.NotFound && type != "Observation")
        {
            return null;
        }

        var fault = IsBadRequest(answer) ? new(FaultKind.SearchRefused, (int)answer.Status) : ServerFault.Of(answer);
        throw new ServerException(fault, answer.Complaint);
    }

    private async Task<SearchPage> LaterPageAsync(string link, CancellationToken cancel)
    {
        if (!visited.Add(link))
        {
            throw new ServerException(new(FaultKind.LinkCircle));
        }

        var answer = await server.GetAsync(link, cancel);
        if (answer.Status == HttpStatusCode.OK)
        {
            return new(answer, type, reading);
        }

        // A link that has expired is no refusal: a new search gets a new one.
        var fault = answer switch
        {
            { Status: HttpStatusCode.Gone } => new(FaultKind.Failed, (int)answer.Status),
            { IsLastingRefusal: true } => new(FaultKind.PageRefused, (int)answer.Status),
            _ => ServerFault.Of(answer),
        };
        throw new ServerException(fault, answer.Complaint);
    }

    // Null after the last page.
    private async Task<string?> PlanNextAsync(SearchPage page, CancellationToken cancel)
    {
        if (order == Order.Untested && page.NextLink is not null)
        {
            order = await SortsByTimeAsync(page, cancel) ? Order.ByTime : Order.Unknown;
        }

        if (order != Order.ByTime)
        {
            return page.NextLink;
        }

        if (!page.AscendsFrom(Reached))
        {
            return StartOverByLinks();
        }

        if (page.NextLink is null || page.LastTime is not { } last)
        {
            return page.NextLink;
        }

        // When a whole page shares one time, only the server's link leads past it.
        Reached = WholeMilliseconds(last);
        return page.FirstTime < Reached ? Query(Reached, "_lastUpdated") : page.NextLink;
    }

    // A server that ignores the order starts with the same resource when it is asked for the newest.
    private async Task<bool> SortsByTimeAsync(SearchPage first, CancellationToken cancel)
    {
        if (first.FirstTime is null || !first.AscendsFrom(null))
        {
            return false;
        }

        var answer = await server.GetAsync(Query(since, "-_lastUpdated", count: 1), cancel);
        if (answer.Status != HttpStatusCode.OK)
        {
            return answer.IsLastingRefusal ? false : throw new ServerException(ServerFault.Of(answer));
        }

        var newest = new SearchPage(answer, type, reading).FirstTime;
        return newest > first.FirstTime && newest >= first.LastTime;
    }

    // The steps by time so far may have passed something.
    private string StartOverByLinks()
    {
        order = Order.Unknown;
        Reached = null;
        visited.Clear();
        return Query(since, sort: null);
    }

    private string Query(DateTimeOffset? from, string? sort, int count = PageSize)
    {
        var time = from?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture);
        var sorted = sort is null ? "" : $"&_sort={sort}";
        var changed = time is null ? "" : $"&_lastUpdated=ge{time}";
        return $"{type}?_count={count}{sorted}{changed}";
    }
}
