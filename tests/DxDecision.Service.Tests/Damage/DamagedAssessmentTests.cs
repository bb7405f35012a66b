using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Events;
using DxDecision.Storage.Model;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Damage;

/// <summary>What is stored of an assessment is derived again when it cannot be read.</summary>
public class DamagedAssessmentTests
{
    private const string CutRevisions = "UPDATE revisions SET content = substr(content, 1, 12)";

    private static async Task<List<DxEvent>> EventsAsync(TestStore store)
    {
        var log = new EventLog(store.Database);
        List<DxEvent> events = [];
        for (
            var page = new LogPage([], 0, HasMore: true);
            page.HasMore;
            events.AddRange(page.Events.Select(e => e.Event))
        )
        {
            page = await log.FollowAsync(page.Position, limit: 1, default);
        }

        return events;
    }

    [Theory]
    [InlineData(Store.Sqlite, CutRevisions)]
    [InlineData(Store.Postgres, CutRevisions)]
    [InlineData(Store.Sqlite, "DELETE FROM revisions")]
    [InlineData(Store.Sqlite, "UPDATE revisions SET content = 'text'")]
    [InlineData(Store.Sqlite, "UPDATE episodes SET verification = substr(verification, 1, 5)")]
    public async Task The_reader_who_meets_it_gets_the_same_assessment_and_subscribers_hear_nothing(
        Store kind,
        string cut
    )
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.SendAsync(Marker("o", "p", 100));
        var before = DxJson.Write(await store.OnlyAsync("p"));
        await store.ChangeAsync(cut);

        Assert.Equal(before, DxJson.Write(await store.OnlyAsync("p")));

        Assert.Single(await store.SettleAsync());
        Assert.Single(await EventsAsync(store));
        Assert.Empty(await store.ReadAsync(db => db.Damage));
        await store.VerifyAsync();
    }

    [Fact]
    public async Task Verify_names_it_and_the_service_then_mends_it()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 100), Scan("s", "p", "negative"));
        var id = (await store.OnlyAsync("p")).Id;
        await store.ChangeAsync(CutRevisions);

        var (code, output, _) = await store.CliAsync("verify");
        await store.SettleAsync();

        Assert.Equal(1, code);
        Assert.Equal(
            [$"revisions/{id}/1", $"revisions/{id}/2"],
            output.Split('\n')[..2].Select(line => line.Split(':')[0])
        );
        await store.VerifyAsync();
        var history = await new AssessmentQueries(store.Database).HistoryAsync(id, default);
        Assert.Equal([2], history.Revisions.Select(revision => revision.Revision));
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_subscriber_goes_on_and_misses_no_assessments_last_word(Store kind)
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.SendAsync(Marker("o", "p", 100), Scan("s", "p", "positive"), Marker("wrong", "q", 100));
        await store.SendAsync(Marker("wrong", "q", 100).With("status", "entered-in-error"));
        await store.ChangeAsync(CutRevisions);

        var told = (await EventsAsync(store)).Select(happened =>
            $"{happened.Type} {happened.Data.GetProperty("patient")} {happened.Data.GetProperty("revision")}"
        );

        Assert.Equal([$"{EventTypes.AssessmentUpdated} p 2", $"{EventTypes.AssessmentWithdrawn} q 1"], told);
        var filtered = await new EventLog(store.Database).ReadAsync(0, limit: 1, EventFilter.All, default);
        Assert.True(filtered is { Events: [], Position: 1, HasMore: true });
    }

    [Fact]
    public async Task An_event_that_cannot_be_read_is_passed_and_dropped()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 100), Marker("next", "q", 100));
        await store.ChangeAsync("UPDATE events SET data = '[1,' WHERE position = 1");

        Assert.Equal("q", Assert.Single(await EventsAsync(store)).Data.GetProperty("patient").GetString());

        Assert.Equal(DamageKind.Event, Assert.Single(await store.SettleAsync()).Kind);
        await store.VerifyAsync();
    }
}
