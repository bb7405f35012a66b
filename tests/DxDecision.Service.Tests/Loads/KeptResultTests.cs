using DxDecision.Core.Intake;
using DxDecision.Storage.Queries;
using DxDecision.Storage.Removal;
using static DxDecision.Service.Tests.Loads.Imports;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Loads;

/// <summary>A code or a unit that is mended a day late loses nothing.</summary>
public class KeptResultTests
{
    private static readonly string OtherCode = Pathway.Replace("48065-7", "99999-9", StringComparison.Ordinal);

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Unused_results_are_assessed_once_their_code_is_listed_with_all_that_was_said_of_them_since(
        Store kind
    )
    {
        await using var store = await TestStore.OpenAsync(kind, OtherCode);
        Assert.Equal([IntakeOutcome.Unused], await store.SendAsync(Marker("1", "plain", 3000)));
        await store.SendAsync(
            Marker("2", "corrected", 100),
            Marker("2", "corrected", 900).With("{ 'status': 'corrected' }"),
            Marker("3", "cancelled", 900),
            Marker("3", "cancelled", 900).With("{ 'status': 'cancelled' }"),
            V2.Marker(700, patient: "order", order: "F7"),
            V2.Oru(V2.Pid("order"), V2.Obr("F7").With((25, "X"))).Later()
        );
        Assert.Empty(await store.MeasuredAsync());
        await store.VerifyAsync();

        await store.ActivateAsync(Pathway);
        await store.SettleAsync();

        Assert.Equal("900 3000", await store.ValuesAsync());
        Assert.Single(await store.AssessmentsAsync("plain"));
        Assert.Empty((await ReportAsync(store)).UnmappedCodes);
        await store.VerifyAsync();
    }

    [Fact]
    public async Task The_intake_counts_follow_a_mended_unit()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Number("1", "a", "48065-7", 900, "units"), Number("2", "b", "48065-7", 900, "furlongs"));
        await store.ActivateAsync(
            Pathway.Replace("unit: ng/mL", "unit: ng/mL\n    factors: { units: 1 }", StringComparison.Ordinal)
        );
        await store.SettleAsync();

        var report = await ReportAsync(store);
        Assert.Equal(
            [(IntakeOutcome.Counted, 1L), (IntakeOutcome.NotCounted, 1L)],
            report.Outcomes.Select(row => (row.Outcome, row.Count)).Order()
        );
        Assert.Equal("furlongs", Assert.Single(report.UnmappedUnits).Unit);
    }

    [Theory]
    [InlineData(13, 14, 1)]
    [InlineData(15, 14, 0)]
    [InlineData(1, 0, 0)]
    public async Task They_are_kept_for_their_days_and_no_longer(int daysLater, int keptFor, int left)
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, OtherCode);
        await store.SendAsync(Marker("1", "a", 900));
        store.Clock.Ahead = TimeSpan.FromDays(daysLater);
        await new Retention(store.Database, store.Catalog, new() { UnusedDays = keptFor }).ApplyAsync(0, default);
        Assert.Equal(left, (await store.ReadAsync(db => db.Versions)).Count);

        await store.ActivateAsync(Pathway);
        await store.SettleAsync();
        Assert.Equal(left, (await store.AssessmentsAsync("a")).Count);
    }

    [Theory]
    [InlineData("14", 1)]
    [InlineData("0", 0)]
    public async Task Erasure_reaches_them_and_a_lab_can_keep_none(string days, int kept)
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, OtherCode, $"Retention:UnusedDays={days}");
        await service.SendAsync(Marker("1", "only-unused", 900));
        Assert.Equal(kept, (await service.FindInStoreAsync("only-unused")).Count);

        using var erased = await service.Http.DeleteAsync("/api/v1/patients/only-unused");
        Assert.Equal(kept > 0, erased.IsSuccessStatusCode);
        Assert.Empty(await service.FindInStoreAsync("only-unused"));
    }

    [Fact]
    public async Task A_tables_unused_rows_count_once_they_are_watched_and_go_with_their_load()
    {
        await using var store = await TestStore.OpenAsync();
        const string Table = $"{Header}\na,2026-03-04,K,4,mmol/L";
        await store.UndoAsync(await store.LoadAsync(Table));
        Assert.Empty((await ReportAsync(store)).UnmappedCodes);

        var first = await store.LoadAsync(Table);
        await store.ActivateAsync("id: own\nassays:\n  - { id: k, codes: ['|K'], unit: mmol/L }");
        await store.SettleAsync();
        Assert.Equal("4", await store.ValuesAsync());

        await store.UndoAsync(first);
        Assert.Empty(await store.MeasuredAsync());
    }

    private static Task<IntakeReport> ReportAsync(TestStore store) =>
        new IntakeQueries(store.Database).ReportAsync(null, null, null, default);
}
