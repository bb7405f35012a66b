using System.Diagnostics.CodeAnalysis;
using Npgsql;

namespace DxDecision.Storage.Providers;

/// <summary>
/// Ends the sessions in which a replica that was cut off still holds locks or leads a job. The server cannot do that
/// by itself: a proxy answers its TCP keepalives, and its idle timeout does not run while it reads half a message.
/// </summary>
/// <param name="commandTimeout">In seconds. Zero, for no timeout, ends no session.</param>
internal sealed class AbandonedSessions(int commandTimeout)
{
    /// <summary>
    /// How often a leader shows that it is still there, and how often a replica looks for those that do not.
    /// </summary>
    public static TimeSpan Pulse { get; } = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Half the silence after which a session is ended. A leader who has had no answer for so long stops.
    /// </summary>
    public TimeSpan SafeSilence { get; } =
        commandTimeout > 0 ? TimeSpan.FromSeconds(commandTimeout / 3.0) : Timeout.InfiniteTimeSpan;

    /// <summary>
    /// It ends only this service's own sessions, and none that only reads. It waits for two thirds of the command
    /// timeout, so that a batch that needs the locks gets them before it gives up.
    /// </summary>
    public string EndThem { get; } =
        $"""
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity AS session
            WHERE {commandTimeout} > 0 AND datname = current_database() AND usename = session_user
              AND application_name = current_setting('application_name')
              AND xact_start IS NOT NULL AND wait_event_type = 'Client' AND pid <> pg_backend_pid()
              AND state_change < clock_timestamp() - interval '{commandTimeout} seconds' * 2 / 3
              AND (backend_xid IS NOT NULL
                OR EXISTS (SELECT FROM pg_locks WHERE pg_locks.pid = session.pid AND locktype = 'advisory'))
            """;

    [SuppressMessage("Security", "CA2100", Justification = "Only a number is put into the SQL.")]
    public async Task EndAsync(NpgsqlConnection connection, CancellationToken cancel)
    {
        await using var command = new NpgsqlCommand(EndThem, connection);
        await command.ExecuteNonQueryAsync(cancel);
    }
}
