using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Npgsql;

namespace DxDecision.Testing.Faults;

/// <summary>Which of a replica's links fall silent.</summary>
[Flags]
public enum Silence
{
    None = 0,
    Database = 1,
    Broker = 2,
    Both = Database | Broker,
}

/// <summary>One replica reaches its servers through links that fall silent, and the other must carry on.</summary>
public sealed partial class FaultRun
{
    // A batch sends this to the database when it holds the lock that every other batch needs. The relay sends it to the
    // broker while it leads. So a link that falls silent here does so at the worst moment.
    private const string EventType = "dxdecision.assessment.updated";
    private const string ProbeQueue = "fault-probes";
    private readonly ConcurrentDictionary<string, double> seconds = [];
    private int probes;

    private ServiceProcess Healthy => replicas[0];

    private ServiceProcess CutOff => replicas[1];

    /// <summary>Each link alone and then both, with the default timeouts, on servers of its own.</summary>
    public static async Task<FaultReport> SilentAsync(int results)
    {
        await using var database = await PostgresServer.CreateAsync();
        await using var broker = await RabbitServer.CreateAsync();
        return await SilentAsync(
            database,
            broker,
            results,
            impatient: false,
            Silence.Database,
            Silence.Broker,
            Silence.Both
        );
    }

    /// <summary>Two replicas on PostgreSQL and RabbitMQ. The broker's intake queue is emptied first.</summary>
    /// <param name="impatient">Use timeouts of a few seconds in place of the defaults.</param>
    public static async Task<FaultReport> SilentAsync(
        PostgresServer database,
        RabbitServer broker,
        int results,
        bool impatient,
        params Silence[] faults
    )
    {
        using var folder = new TempFolder();
        using Link toDatabase = new(database.Port),
            toBroker = new(broker.Port);
        var connection = await database.NewDatabaseAsync();
        var pathway = folder.Write("example.yaml", Make.Pathway);
        string[] Options(int databasePort, int brokerPort)
        {
            var postgres = new NpgsqlConnectionStringBuilder(connection) { Port = databasePort };
            var rabbit = new UriBuilder(broker.Address) { Port = brokerPort };
            if (impatient)
            {
                (postgres.CommandTimeout, postgres.Timeout, rabbit.Query) = (6, 3, "heartbeat=3");
            }

            return ["--postgres", postgres.ConnectionString, "--rabbitmq", $"{rabbit.Uri}", "--pathways", pathway];
        }

        using ServiceProcess one = new(Options(database.Port, broker.Port)) { MllpPort = Shell.FreePort() },
            two = new(Options(toDatabase.Port, toBroker.Port)) { MllpPort = Shell.FreePort() };
        var run = new FaultRun(["--postgres", connection], broker, one, two) { PatienceSeconds = impatient ? 90 : 180 };
        await DeleteQueuesAsync(broker, Amqp.Intake, Queue, ProbeQueue);
        try
        {
            return await run.RunAsync(
                results,
                [.. faults.Select(fault => (Func<Task>)(() => run.SilenceAsync(fault, toDatabase, toBroker)))]
            );
        }
        finally
        {
            await DeleteQueuesAsync(broker, Queue, ProbeQueue);
        }
    }

    private static async Task DeleteQueuesAsync(RabbitServer broker, params string[] queues)
    {
        await using var client = await Amqp.ConnectAsync(broker);
        foreach (var queue in queues)
        {
            await client.Channel.QueueDeleteAsync(queue, ifUnused: false, ifEmpty: false);
        }
    }

    private static async Task<bool> TakesAsync(ServiceProcess replica, object message)
    {
        using var answer = await replica.SendAsync(message);
        return answer.IsSuccessStatusCode;
    }

    private static Task DeliverAsync(ServiceProcess replica, object message) =>
        Shell.UntilAsync(() => TakesAsync(replica, message), "a replica to take a result", 120);

    private static async Task<bool> FailsCheckAsync(ServiceProcess replica, string check)
    {
        using var answer = await replica.Http.GetAsync("/health/ready");
        var checks = JsonNode.Parse(await answer.Content.ReadAsStringAsync())["checks"];
        return !answer.IsSuccessStatusCode && $"{checks[check]}".ToUpperInvariant() is "UNHEALTHY" or "DEGRADED";
    }

    private async Task SilenceAsync(Silence fault, Link toDatabase, Link toBroker)
    {
        var (cutsDatabase, cutsBroker) = (fault.HasFlag(Silence.Database), fault.HasFlag(Silence.Broker));
        List<object> unanswered = [];
        if (cutsBroker)
        {
            // The link falls silent in the middle of an event, so the replica behind it must be the one that publishes.
            await RestartAsync(Healthy);
            unanswered.AddRange(await ProbeUntilAsync(toBroker.SilenceAtAsync(EventType)));
        }

        if (cutsDatabase)
        {
            unanswered.AddRange(await ProbeUntilAsync(toDatabase.SilenceAtAsync(EventType)));
        }

        var since = Stopwatch.StartNew();
        async Task TimeAsync(string what, Task happening)
        {
            await happening;
            seconds[$"{fault}: {what}"] = Math.Round(since.Elapsed.TotalSeconds, 1);
        }

        List<Task> expected = [TimeAsync("the other replica takes and publishes a result", CarriesOnAsync())];
        if (cutsDatabase)
        {
            expected.Add(TimeAsync("HTTP answers 503", HttpRefusesAsync()));
            expected.Add(TimeAsync("MLLP closes", MllpClosesAsync()));
            expected.Add(TimeAsync("not ready for the database", TurnsUnreadyAsync("database")));
        }
        else
        {
            expected.Add(TimeAsync("HTTP goes on", DeliverAsync(CutOff, NextProbe())));
        }

        if (cutsBroker)
        {
            expected.Add(TimeAsync("not ready for the broker", TurnsUnreadyAsync("masstransit-bus")));
            expected.Add(TimeAsync("the broker takes its messages back", ConsumersAsync(1)));

            // A new connection that is accepted and never greeted must be given up too.
            expected.Add(
                TimeAsync(
                    "it tries the broker again",
                    ExpectSoonAsync(
                        () => Task.FromResult(toBroker.HasSwallowedConnection),
                        "a new connection to the broker"
                    )
                )
            );
        }

        await Task.WhenAll(expected);
        Expect((await CutOff.Http.GetAsync("/health/live")).IsSuccessStatusCode, "A cut-off replica was not live.");

        var listening = cutsDatabase ? toDatabase.HearAsync("LISTEN") : Task.CompletedTask;
        if (cutsDatabase)
        {
            toDatabase.Mend();
        }

        if (cutsBroker)
        {
            toBroker.Mend();
        }

        since.Restart();
        await Task.WhenAll(
            TimeAsync("after the mend, ready", ExpectSoonAsync(CutOff.IsReadyAsync, "readiness to return")),
            TimeAsync("after the mend, consuming", ConsumersAsync(2)),
            TimeAsync(
                "after the mend, listening",
                ExpectSoonAsync(() => Task.FromResult(listening.IsCompleted), "LISTEN to be sent again")
            )
        );
        if (!problems.IsEmpty)
        {
            throw new InvalidOperationException(
                $"{string.Join('\n', problems)}\nThe cut-off replica wrote:\n{CutOff.Log}"
            );
        }

        foreach (var probe in unanswered)
        {
            await DeliverAsync(CutOff, probe);
        }
    }

    // Each probe is a positive result without a diagnosis, and is counted as sent.
    private JsonObject NextProbe(string name = null)
    {
        var number = Interlocked.Increment(ref probes);
        name ??= $"probe-{number}";
        return Make.Marker(name, name, 900);
    }

    /// <summary>Gives the cut-off replica work until its link falls silent. Returns the probes to send again.</summary>
    private async Task<List<object>> ProbeUntilAsync(Task silenced)
    {
        List<object> unanswered = [];
        await Shell.UntilAsync(
            async () =>
            {
                var probe = NextProbe();
                var taking = TakesAsync(CutOff, probe);
                await Task.WhenAny(taking, silenced);
                if (!taking.IsCompleted || !await taking)
                {
                    unanswered.Add(probe);
                }

                return silenced.IsCompleted;
            },
            $"{EventType} to pass the link"
        );
        return unanswered;
    }

    private async Task CarriesOnAsync()
    {
        await using var client = await Amqp.ConnectAsync(broker);
        await client.BindAsync(ProbeQueue);
        var received = await client.ReadAsync(ProbeQueue);
        var patient = $"{Guid.NewGuid():N}";
        await DeliverAsync(Healthy, NextProbe(patient));

        bool HasArrived()
        {
            while (received.TryDequeue(out var happened))
            {
                if ($"{happened["data"]["patient"]}" == patient)
                {
                    return true;
                }
            }

            return false;
        }

        await ExpectSoonAsync(() => Task.FromResult(HasArrived()), "the other replica to publish events");
        await client.Channel.QueueDeleteAsync(ProbeQueue, ifUnused: false, ifEmpty: false);
    }

    private async Task HttpRefusesAsync()
    {
        using var answer = await CutOff.SendAsync(Make.Marker("refused", "refused", 900));
        Expect(
            answer is { StatusCode: HttpStatusCode.ServiceUnavailable, Headers.RetryAfter: not null },
            $"On a silent link, HTTP answered {answer.StatusCode}, or gave no Retry-After."
        );
    }

    private async Task MllpClosesAsync()
    {
        using var lis = await MllpClient.ConnectAsync(CutOff.MllpPort);
        Expect(
            await lis.SendAsync(V2.Marker(900, patient: "refused")) is null,
            "On a silent link, MLLP answered instead of closing the connection."
        );
    }

    private Task TurnsUnreadyAsync(string check) =>
        ExpectSoonAsync(() => FailsCheckAsync(CutOff, check), $"the {check} check to fail");

    private async Task ConsumersAsync(int count)
    {
        await using var client = await Amqp.ConnectAsync(broker);
        await ExpectSoonAsync(
            async () => await client.Channel.ConsumerCountAsync(Amqp.Intake) == count,
            $"the intake queue to have {count} consumers"
        );
    }
}
