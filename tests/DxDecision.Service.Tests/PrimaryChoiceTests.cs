using System.Net;
using DxDecision.Storage.Providers;
using Npgsql;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Of several PostgreSQL hosts, the service uses the one that takes writes.</summary>
public class PrimaryChoiceTests
{
    [Theory]
    [InlineData("Host=a,b", null, "a,b", "read-write")]
    [InlineData("Host=a,b", "primary", "a,b", "primary")]
    [InlineData("Host=a,b;Target Session Attributes=prefer-primary", "any", "a,b", "prefer-primary")]
    [InlineData("postgres://u:p,q@a:1,[::1]:2,c/dx", null, "a:1,[::1]:2,c", "read-write")]
    [InlineData("postgres://a,b/dx?target_session_attrs=primary", null, "a,b", "primary")]
    [InlineData("postgres://a/dx?target_session_attrs=read-write", null, "a", "any")]
    public void The_target_is_the_primary_unless_one_is_stated(
        string text,
        string variable,
        string hosts,
        string target
    )
    {
        var connection = PostgresConnection.Parse(text, name => name == "PGTARGETSESSIONATTRS" ? variable : null);
        var read = new NpgsqlConnectionStringBuilder(connection.ConnectionString);
        Assert.Equal((hosts, target), (read.Host, read.TargetSessionAttributes));
    }

    [Theory]
    [InlineData("postgres://a,/dx")]
    [InlineData("postgres://a,b:port/dx")]
    public void A_url_with_a_malformed_host_is_refused(string url) =>
        Assert.Throws<ArgumentException>(() => PostgresConnection.Parse(url, _ => null));

    [Fact]
    public async Task A_standby_that_is_named_first_is_passed_over_until_it_is_promoted()
    {
        await using var second = await PostgresServer.CreateAsync();
        var standby = new NpgsqlConnectionStringBuilder(await second.NewDatabaseAsync());
        var primary = new NpgsqlConnectionStringBuilder(await (await Servers.PostgresAsync()).NewDatabaseAsync());
        var (onStandby, onPrimary) = (new PostgresAdmin($"{standby}"), new PostgresAdmin($"{primary}"));
        var name = primary.Database;

        // The standby follows no server. It is given a store of the same name, and then restarted in recovery.
        await onStandby.RunAsync($"CREATE DATABASE {name}");
        await using (await TestService.StartAsync(more: $"Postgres={standby};Database={name}")) { }
        await onStandby.WriteFileAsync("standby.signal", "");
        await onStandby.RunAsync("CHECKPOINT");
        await second.KillAsync();
        await second.StartAsync();
        Assert.Equal(true, await onStandby.RunAsync("SELECT pg_is_in_recovery()"));

        var hosts = $"127.0.0.1:{standby.Port},127.0.0.1:{primary.Port}";
        var url = $"postgresql://{primary.Username}:{primary.Password}@{hosts}/{name}";
        await using var service = await TestService.StartAsync(more: $"Postgres={url}");
        await service.SendAsync(Marker("o1", "p1", 900));
        await service.RestartAsync($"Postgres={primary};Host={hosts};Host Recheck Seconds=1");
        await service.SendAsync(Marker("o2", "p2", 900));
        Assert.Equal(2L, await onPrimary.RunAsync("SELECT count(*) FROM versions"));

        await onPrimary.MakeReadOnlyAsync();
        await UntilReadinessAsync(service, HttpStatusCode.ServiceUnavailable);
        await onStandby.RunAsync("SELECT pg_promote()");
        await UntilReadinessAsync(service, HttpStatusCode.OK);
        await service.SendAsync(Marker("o3", "p3", 900));
        Assert.Equal(
            1L,
            await new PostgresAdmin($"{standby};Database={name}").RunAsync("SELECT count(*) FROM versions")
        );
    }

    private static Task UntilReadinessAsync(TestService service, HttpStatusCode status) =>
        Shell.UntilAsync(async () => await service.StatusAsync("/health/ready") == status, $"readiness: {status}");
}
