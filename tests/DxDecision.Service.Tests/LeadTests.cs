using DxDecision.Storage;
using DxDecision.Testing.Faults;
using Npgsql;

namespace DxDecision.Service.Tests;

/// <summary>Some jobs must run on one replica at a time.</summary>
public class LeadTests
{
    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_leader_is_not_told_that_it_has_lost_the_lead_while_it_has_it(Store store)
    {
        using var folder = new TempFolder();
        await using var database = await EmptyStore.OpenAsync(store, folder);

        var keptIt = await database.LeadAsync(
            "job",
            async leadLost =>
            {
                await Task.Delay(200, CancellationToken.None);
                return !leadLost.IsCancellationRequested;
            },
            default
        );

        Assert.True(keptIt);
    }

    [Fact]
    public async Task A_leader_whose_own_connection_falls_silent_is_told_before_another_replica_takes_over()
    {
        var settings = new NpgsqlConnectionStringBuilder(await (await Servers.PostgresAsync()).NewDatabaseAsync())
        {
            CommandTimeout = 6,
        };
        using var link = new Link(settings.Port);
        await using var other = Database.Postgres(settings.ConnectionString, TimeProvider.System);
        settings.Port = link.Port;
        await using var leader = Database.Postgres(settings.ConnectionString, TimeProvider.System);
        Task<bool> OtherLeadsAsync() => other.LeadAsync("job", () => Task.FromResult(true), default);

        var silenced = link.SilenceAtAsync("SELECT 1\0");
        var lead = new TaskCompletionSource<CancellationToken>();
        async Task<bool> WorkAsync(CancellationToken lost)
        {
            lead.SetResult(lost);
            await Task.Delay(Timeout.Infinite, lost).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return true;
        }

        var leading = leader.LeadAsync("job", WorkAsync, default);
        var isTold = false;
        using var telling = (await lead.Task).Register(() => isTold = true);
        await silenced.WaitAsync(TimeSpan.FromMinutes(1));
        link.Mend();
        Assert.False(await OtherLeadsAsync());

        // A replica that listens also ends the sessions that were abandoned.
        using var stop = new CancellationTokenSource();
        var listening = other.ListenAsync(stop.Token);
        await Shell.UntilAsync(OtherLeadsAsync, "the other replica to take over");

        Assert.True(isTold);
        Assert.True(await leading);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => listening);
    }
}
