using System.Diagnostics;
using System.Text;
using DotNet.Testcontainers.Builders;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;
using Testcontainers.RabbitMq;

namespace DxDecision.Testing;

/// <summary>From Testcontainers where Docker runs, else from the locally installed programs.</summary>
public abstract class RabbitServer : Server
{
    private const string User = "tests";
    private const string Password = "for-tests-only";

    public string Address => $"amqp://{User}:{Password}@127.0.0.1:{Port}/";

    /// <summary>WhatAlarmed the certificate of the TLS listener, and the client certificates that it demands.</summary>
    public Authority Authority { get; } = new();

    /// <summary>The certificate there is for 127.0.0.1 and for no other name.</summary>
    public string TlsAddress => $"amqps://{User}:{Password}@127.0.0.1:{TlsPort}/";

    private int TlsPort { get; } = Shell.FreePort();

    public static async Task<RabbitServer> CreateAsync()
    {
        RabbitServer server =
            await DockerRunsAsync() ? new Container()
            : Shell.Find("rabbitmq-server", "/usr/lib/rabbitmq/bin") is { } program && Shell.Find("epmd") is not null
                ? new Local(program)
            : throw new MissingException(
                "This test needs RabbitMQ: start Docker, or install the rabbitmq-server package."
            );
        await server.StartAsync();
        return server;
    }

    public Task<IConnection> ConnectAsync() =>
        new ConnectionFactory
        {
            Uri = new Uri(Address.TrimEnd('/')),
            AutomaticRecoveryEnabled = false,
        }.CreateConnectionAsync();

    // The settings file and the certificates, by the paths at which the broker will find them.
    private Dictionary<string, string> Files(string settingsFile, string folder, string tlsListener)
    {
        var (certificate, key) = Authority.IssuePem("127.0.0.1");
        return new()
        {
            [$"{folder}/ca.pem"] = Authority.Pem,
            [$"{folder}/server.pem"] = certificate,
            [$"{folder}/server.key"] = key,
            [settingsFile] = $"""
                default_user = {User}
                default_pass = {Password}
                max_message_size = {128 * 1024 * 1024}
                listeners.ssl.1 = {tlsListener}
                ssl_options.cacertfile = {folder}/ca.pem
                ssl_options.certfile = {folder}/server.pem
                ssl_options.keyfile = {folder}/server.key
                ssl_options.verify = verify_peer
                ssl_options.fail_if_no_peer_cert = true

                """,
        };
    }

    private sealed class Container : RabbitServer
    {
        private RabbitMqContainer container;

        public override Task StartAsync() => (container ??= Build()).StartAsync();

        public override Task KillAsync() =>
            Shell
                .RunAsync("docker", "kill", container.Id)
                .ContinueWith(_ => container.StopAsync(), TaskScheduler.Default)
                .Unwrap();

        protected override Task RemoveAsync() => container.DisposeAsync().AsTask();

        private RabbitMqContainer Build()
        {
            var builder = new RabbitMqBuilder("rabbitmq:4")
                .WithUsername(User)
                .WithPassword(Password)
                .WithExposedPort(5671)
                .WithCreateParameterModifier(create =>
                {
                    create.HostConfig.PortBindings["5672/tcp"] = [new() { HostIP = "127.0.0.1", HostPort = $"{Port}" }];
                    create.HostConfig.PortBindings["5671/tcp"] =
                    [
                        new() { HostIP = "127.0.0.1", HostPort = $"{TlsPort}" },
                    ];
                });
            foreach (var (path, text) in Files("/etc/rabbitmq/conf.d/20-tests.conf", "/etc/rabbitmq", "5671"))
            {
                builder = builder.WithResourceMapping(Encoding.UTF8.GetBytes(text), FilePath.Of(path));
            }

            return builder.Build();
        }
    }

    private sealed class Local(string program) : RabbitServer
    {
        private readonly string home = Directory.CreateTempSubdirectory("dxdecision-rabbit-").FullName;
        private readonly int epmdPort = Shell.FreePort();
        private readonly int distributionPort = Shell.FreePort();
        private Process epmd;
        private Process broker;

        public override async Task StartAsync()
        {
            foreach (var (path, text) in Files($"{home}/rabbitmq.conf", home, $"127.0.0.1:{TlsPort}"))
            {
                await File.WriteAllTextAsync(path, text);
            }

            await File.WriteAllTextAsync($"{home}/plugins", "[].");
            epmd ??= Shell.Start("epmd", ["-address", "127.0.0.1", "-port", $"{epmdPort}"], _ => { });
            broker = Shell.Start(
                program,
                [],
                _ => { },
                new Dictionary<string, string>
                {
                    ["HOME"] = home,
                    ["ERL_EPMD_PORT"] = $"{epmdPort}",
                    ["RABBITMQ_NODENAME"] = "dxdecision@localhost",
                    ["RABBITMQ_NODE_IP_ADDRESS"] = "127.0.0.1",
                    ["RABBITMQ_NODE_PORT"] = $"{Port}",
                    ["RABBITMQ_DIST_PORT"] = $"{distributionPort}",
                    ["RABBITMQ_MNESIA_BASE"] = $"{home}/data",
                    ["RABBITMQ_LOG_BASE"] = $"{home}/log",
                    ["RABBITMQ_PID_FILE"] = $"{home}/pid",
                    ["RABBITMQ_CONF_ENV_FILE"] = $"{home}/env",
                    ["RABBITMQ_CONFIG_FILE"] = $"{home}/rabbitmq.conf",
                    ["RABBITMQ_ENABLED_PLUGINS_FILE"] = $"{home}/plugins",

                    // Without busy-waiting, an idle broker leaves the cores to the service.
                    ["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] =
                        "-kernel inet_dist_use_interface {127,0,0,1} -start_epmd false +sbwt none "
                        + "+sbwtdcpu none +sbwtdio none",
                }
            );
            await Shell.UntilAsync(AnswersAsync, "RabbitMQ to start", 120);
        }

        public override async Task KillAsync()
        {
            broker.Kill(entireProcessTree: true);
            await broker.WaitForExitAsync();
        }

        protected override async Task RemoveAsync()
        {
            await KillAsync();
            epmd.Kill();
            Directory.Delete(home, recursive: true);
        }

        private async Task<bool> AnswersAsync()
        {
            try
            {
                await using var connection = await ConnectAsync();
                return true;
            }
            catch (BrokerUnreachableException)
            {
                await Task.Delay(250);
                return false;
            }
        }
    }
}
