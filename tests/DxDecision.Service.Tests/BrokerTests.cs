using System.Text;
using DxDecision.Contracts;
using DxDecision.Service.Intake;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>These share one broker and its one intake queue, so they run one at a time.</summary>
[Collection(nameof(RabbitServer))]
public class BrokerTests
{
    private static async Task<(TestService Service, Amqp Client)> StartAsync(string pathway = Pathway)
    {
        var broker = await Servers.RabbitAsync();
        var client = await Amqp.ConnectAsync(broker);
        await client.Channel.QueueDeleteAsync(Amqp.Intake, ifUnused: false, ifEmpty: false);
        return (await TestService.StartAsync(Store.Postgres, pathway, $"RabbitMq={broker.Address}"), client);
    }

    private static Task TakenAsync(TestService service, int entries) =>
        Shell.UntilAsync(
            async () => (await service.GetAsync("intake"))["outcomes"].Each("count").Sum(long.Parse) >= entries,
            $"{entries} entries to be taken in"
        );

    [Fact]
    public async Task The_laparotomy_cohort_as_bare_messages_gives_the_reference_counts_and_decisions()
    {
        var (service, client) = await StartAsync(
            await File.ReadAllTextAsync(Repository.Shared("pathways/laparotomy.yaml"))
        );
        await using (service)
        await using (client)
        {
            await client.SendAsync(Laparotomy());
            await TakenAsync(service, 675);
            await PipelineTests.AssertLaparotomyAsync(service);
        }
    }

    [Fact]
    public async Task HL7_v2_is_recognised_by_its_content_bare_or_wrapped()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            var wrapped = System.Text.Json.JsonSerializer.Serialize(
                new SubmitFhir { Body = V2.Marker("", "U").Later() }
            );
            await client.SendAsync([V2.Marker(900, "P"), wrapped]);
            await TakenAsync(service, 4);
            Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        }
    }

    [Fact]
    public async Task One_bad_message_among_500_is_quarantined_and_all_is_there_after_a_restart()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            var sameId = Guid.NewGuid().ToString();
            await Task.WhenAll(
                Enumerable
                    .Range(0, 500)
                    .Select(i =>
                        client.SendAsync(
                            Encoding.UTF8.GetBytes(
                                i == 250 ? "{\"resourceType\":\"Obser" : Text(Marker($"o{i}", $"p{i}", 900))
                            ),
                            "application/json",
                            messageId: sameId
                        )
                    )
            );
            await TakenAsync(service, 500);
            await service.RestartAsync();

            Assert.Equal(499, (await service.CountsAsync())[4]);
            Assert.Equal(["unparsable"], (await service.GetAsync("quarantine")).Each("reason"));
            Assert.Equal(499, (await service.EventsAsync()).Count);
            await service.VerifyAsync();
        }
    }

    [Fact]
    public async Task A_body_reaches_the_consumer_without_a_second_copy_even_if_its_sender_uses_the_same_header()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            var observer = new DeliveryObserver();
            using var observing = service.Services.GetRequiredService<IBus>().ConnectConsumeMessageObserver(observer);
            var properties = new RabbitMQ.Client.BasicProperties
            {
                Headers = new Dictionary<string, object> { [PassThroughDeserializer.DeliveryHeader] = "the sender's" },
            };
            var body = Encoding.UTF8.GetBytes(Text(Marker("o", "p", 900)));
            await client.Channel.BasicPublishAsync(Amqp.Intake, "", mandatory: true, properties, body);
            await TakenAsync(service, 1);

            Assert.Same(observer.Header, observer.Delivery);
            Assert.Equal(body, observer.Delivery.Body.ToArray());
        }
    }

    [Fact]
    public async Task Any_content_type_and_the_source_header_are_taken()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            string[] types =
            [
                null,
                "",
                "text/plain",
                "application/fhir+xml; charset=utf-8",
                "application/vnd.masstransit+json",
                "json",
                "not a; type",
            ];
            await Task.WhenAll(
                types.Select(
                    (type, i) =>
                        client.SendAsync(
                            Encoding.UTF8.GetBytes(Text(Marker("same", $"p{i}", 900))),
                            type,
                            $"lab-{i}",
                            "not-a-guid"
                        )
                )
            );
            await client.SendAsync([], "application/json");
            await TakenAsync(service, types.Length + 1);

            Assert.Equal(types.Length, (await service.CountsAsync())[4]);
            Assert.Equal(["notification-unusable"], (await service.GetAsync("quarantine")).Each("reason"));
        }
    }

    [Fact]
    public async Task Unversioned_corrections_keep_the_order_of_the_queue()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            await service.StopAsync();
            foreach (var (i, value) in Enumerable.Range(0, 150).SelectMany(i => new[] { (i, 100), (i, 200), (i, 900) }))
            {
                await client.SendAsync([
                    Marker($"o{i}", $"p{i}", value).With("note", new string('x', value == 200 ? 50_000 : 1)),
                ]);
            }

            await service.RestartAsync();
            await TakenAsync(service, 450);
            Assert.Equal([0, 0, 0, 0, 150, 0, 0], await service.CountsAsync());
        }
    }

    [Fact]
    public async Task A_plain_amqp_subscriber_that_was_away_misses_nothing()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            await client.BindAsync("dashboard");
            await service.SendAsync([.. Enumerable.Range(1, 20).Select(i => Marker("o", "p", i))]);

            var received = await client.ReadAsync("dashboard");
            await Shell.UntilAsync(() => Task.FromResult(received.Count >= 20), "the events");
            Assert.Equal(await service.EventsAsync(), received, System.Text.Json.Nodes.JsonNode.DeepEquals);
        }
    }

    [Fact]
    public async Task A_masstransit_service_sends_results_and_consumes_events_across_a_break()
    {
        var (service, client) = await StartAsync();
        await using (service)
        await using (client)
        {
            System.Collections.Concurrent.ConcurrentQueue<AssessmentChanged> received = [];
            var address = new Uri((await Servers.RabbitAsync()).Address);
            async Task RunAsync(Func<IBus, Task> act, int expected)
            {
                var services = new Microsoft.Extensions.DependencyInjection.ServiceCollection().AddMassTransit(bus =>
                {
                    bus.DisableUsageTelemetry();
                    bus.UsingRabbitMq(
                        (_, rabbit) =>
                        {
                            rabbit.Host(address);
                            rabbit.ReceiveEndpoint("ward-board", endpoint =>
                            {
                                endpoint.UseRawJsonDeserializer();
                                endpoint.Handler<DxEvent>(context =>
                                    Task.Run(() => received.Enqueue(context.Message.AsAssessment()))
                                );
                            });
                        }
                    );
                });
                await using var provider =
                    Microsoft.Extensions.DependencyInjection.ServiceCollectionContainerBuilderExtensions.BuildServiceProvider(
                        services
                    );
                var control = (IBusControl)provider.GetService(typeof(IBusControl));
                await control.StartAsync();
                await act(control);
                await Shell.UntilAsync(() => Task.FromResult(received.Count >= expected), "the events");
                await control.StopAsync();
            }

            await RunAsync(
                bus => bus.Publish(new SubmitFhir { Body = Text(Marker("o", "p", 100)), Source = "lis" }),
                1
            );
            await service.SendAsync(Marker("o", "q", 3000));
            await RunAsync(_ => Task.CompletedTask, 2);

            Assert.Equal(
                [("p", "rule-out"), ("q", "test")],
                received.Select(change => (change.Patient, change.Decision))
            );
            Assert.Equal(["default", "lis"], (await service.GetAsync("intake"))["sources"].Each("source"));
        }
    }

    private sealed class DeliveryObserver : IConsumeMessageObserver<FhirDelivery>
    {
        public FhirDelivery Delivery { get; private set; }

        public object Header { get; private set; }

        public Task PreConsume(ConsumeContext<FhirDelivery> context)
        {
            context.ReceiveContext.TransportHeaders.TryGetHeader(
                PassThroughDeserializer.DeliveryHeader,
                out var header
            );
            Header = header;
            Delivery = context.Message;
            return Task.CompletedTask;
        }

        public Task PostConsume(ConsumeContext<FhirDelivery> context) => Task.CompletedTask;

        public Task ConsumeFault(ConsumeContext<FhirDelivery> context, Exception exception) => Task.CompletedTask;
    }
}
