using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary><c>import --from-server</c> against servers that page, sort and refuse in different ways.</summary>
public sealed class BackfillTests : IAsyncLifetime
{
    private SearchableServer server;
    private TestService service;

    public async ValueTask InitializeAsync()
    {
        server = await SearchableServer.StartAsync();
        service = await TestService.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await service.DisposeAsync();
        await server.DisposeAsync();
    }

    [Fact]
    public async Task A_server_that_limits_its_offset_is_paged_by_time_even_through_a_run_of_equal_times()
    {
        server.MaxOffset = 10;
        server.PutResults([
            .. Enumerable.Range(20, 20).Reverse(),
            .. Enumerable.Repeat(15, 8),
            .. Enumerable.Range(0, 12),
        ]);

        var output = await ImportsAsync(results: 40);
        Assert.DoesNotContain("duplicate", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_result_that_is_corrected_during_the_backfill_makes_no_other_be_skipped()
    {
        server.PutResults(Enumerable.Range(0, 12));
        server.Intercept = context =>
        {
            if (context.Request.Query.ContainsKey("_lastUpdated") || context.Request.Query.ContainsKey("_offset"))
            {
                server.Put(Marker("o000", "p0", 901), 100);
            }

            return Task.FromResult(false);
        };

        await ImportsAsync(results: 12);
    }

    [Fact]
    public async Task A_server_that_ignores_the_sort_is_read_by_its_links_though_its_first_page_looks_sorted()
    {
        server.Sorts = _ => false;
        server.PutResults([1, 2, 3, 4, 90, 5, 6, 7, 8, 9, 10, 11]);

        await ImportsAsync(results: 12);
    }

    [Fact]
    public async Task A_server_whose_order_fails_on_a_later_page_is_read_again_by_its_links()
    {
        server.Sorts = request => !request.Query.ContainsKey("_lastUpdated");
        server.PutResults([0, 1, 2, 3, 4, 50, 40, 60, 70, 5, 6, 7, 8]);

        await ImportsAsync(results: 13);
    }

    [Fact]
    public async Task A_server_that_refuses_the_sort_is_read_without_it()
    {
        server.PutResults(Enumerable.Range(0, 12));
        server.Intercept = async context =>
            context.Request.Query.ContainsKey("_sort") && await SearchableServer.RefuseAsync(context, 400);

        await ImportsAsync(results: 12);
    }

    [Fact]
    public async Task A_server_that_can_be_paged_neither_way_ends_the_import_with_1_and_what_was_read_is_assessed()
    {
        server.Sorts = _ => false;
        server.MaxOffset = 5;
        server.PutResults(Enumerable.Range(0, 12));
        var (code, _, error) = await server.ImportAsync(service);

        Assert.Equal((1, 10), (code, (await service.CountsAsync()).Sum()));
        Assert.Matches(@"Not read to the end: Observation\. .*later page.*offset exceeds maximum", error);
    }

    [Fact]
    public async Task A_server_that_needs_a_patient_in_each_search_is_named_as_such_with_what_to_do()
    {
        server.Intercept = context => SearchableServer.RefuseAsync(context, 400, "patient or subject is required");
        var (code, _, error) = await server.ImportAsync(service);

        Assert.Equal(1, code);
        Assert.Matches(
            "Patient, Device, Observation.*across all patients.*Bulk Data export.*subject is required",
            error
        );
    }

    private async Task<string> ImportsAsync(long results)
    {
        var (code, output, error) = await server.ImportAsync(service);
        Assert.True(code == 0, error);
        Assert.Equal(results, (await service.CountsAsync()).Sum());
        return output;
    }
}
