using Npgsql;

namespace DxDecision.Storage.Providers;

/// <summary>
/// Ends the sessions in which a replica that was cut off still holds locks or leads a job. The server cannot do that
/// by itself: a proxy answers its TCP keepalives, and its idle timeout does not run while it reads half a message.
/// </summary>
/// <param name="commandTimeout">In seconds. Zero, for no timeout, ends no session.</param>
internal sealed class AbandonedSessions(int commandTimeout)
{
    // Only this service's own sessions. One that only reads, such as a snapshot, holds nobody up.
    private const string EndThem = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity AS session
        WHERE datname = current_database() AND usename = session_user
          AND application_name = current_setting('application_name')
          AND xact_start IS NOT NULL AND wait_event_type = 'Client' AND state_change < clock_timestamp() - $1
          AND (backend_xid IS NOT NULL
            OR EXISTS (SELECT FROM pg_locks WHERE pg_locks.pid = session.pid AND locktype = 'advisory'))
        """;

    /// <summary>How often a leader shows that it is still there, and how often a replica looks for those that do not.</summary>
    public static TimeSpan Pulse { get; } = TimeSpan.FromSeconds(1);

    // Short of the command timeout, so that a batch that waits for the locks gets them before it gives up.
    private TimeSpan Patience => TimeSpan.FromSeconds(commandTimeout) * 2 / 3;

    public async Task EndAsync(NpgsqlConnection connection, CancellationToken cancel)
    {
        if (commandTimeout > 0)
        {
            await using var command = new NpgsqlCommand(EndThem, connection);
            command.Parameters.Add(new() { Value = Patience });
            await command.ExecuteNonQueryAsync(cancel);
        }
    }
}
