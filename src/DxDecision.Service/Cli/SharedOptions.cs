using System.CommandLine;
using DxDecision.Core;
using DxDecision.Service.Configuration;
using DxDecision.Storage;

namespace DxDecision.Service.Cli;

/// <summary>The options that several commands take. Each is also a configuration key, and overrides it.</summary>
internal static class SharedOptions
{
    public static Option<string> Config() =>
        Text("--config", "FILE", "A JSON settings file (default: appsettings.json here, if there is one)");

    public static Option<string> Pathways() =>
        Text("--pathways", "DIR", "A folder of *.yaml pathways, in place of the starters");

    public static Option<string> Source() =>
        Text("--source", "NAME", "The sender whose ids and settings apply (default: default)");

    public static Option<string> Sheet() => Text("--sheet", "NAME", "The Excel sheet, if several have the columns");

    public static Option<bool> Json() => new("--json") { Description = "Print JSON" };

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Command WithStore(this Command command)
    {
        command.Add(Text("--data", "DIR", "The folder of the SQLite store (default: dxdecision-data)"));
        command.Add(Text("--postgres", "CONNECTION", "A PostgreSQL connection string, in place of SQLite"));
        command.Add(Config());
        return command;
    }

    /// <summary>The settings file, then the environment, then the command line.</summary>
    public static IConfiguration Configuration(this ParseResult parsed)
    {
        (string Option, string Key)[] keys =
        [
            ("--urls", "Urls"),
            ("--mllp", "DxDecision:Mllp:default:Listen"),
            ("--data", "DxDecision:Data"),
            ("--pathways", "DxDecision:Pathways"),
            ("--postgres", "DxDecision:Postgres"),
            ("--rabbitmq", "DxDecision:RabbitMq"),
        ];
        var given = keys.Where(key => parsed.Given(key.Option) is not null)
            .ToDictionary(key => key.Key, key => parsed.Given(key.Option));
        if (
            parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == "--demo") is Option<bool> demo
            && parsed.GetValue(demo)
        )
        {
            given["DxDecision:Demo"] = "true";
        }

        if (given.ContainsKey("DxDecision:Data"))
        {
            // Asking for a folder means SQLite, whatever the environment says.
            given.TryAdd("DxDecision:Postgres", "");
        }

        return new ConfigurationBuilder()
            .AddEnvironmentVariables("ASPNETCORE_")
            .AddJsonFile(
                Path.GetFullPath(parsed.Given("--config") ?? "appsettings.json"),
                optional: parsed.Given("--config") is null
            )
            .AddEnvironmentVariables()
            .AddInMemoryCollection(given)
            .Build();
    }

    public static Settings Settings(this ParseResult parsed) =>
        Service.Configuration.Settings.From(parsed.Configuration());

    public static string SourceName(this ParseResult parsed) =>
        Service.Configuration.Settings.SourceName(parsed.Given("--source"))
        ?? throw new UsageException("--source must be at most 100 printable ASCII characters.");

    /// <summary>
    /// A store that is already there and up to date. A mistyped folder is an error, never a new, empty store.
    /// </summary>
    public static async Task<Database> ExistingStoreAsync(this ParseResult parsed, CancellationToken cancel)
    {
        var settings = parsed.Settings();
        if (LacksFile(settings))
        {
            throw new UsageException(
                $"There is no store in {settings.DataFolder}. Name one with --data or --postgres."
            );
        }

        var database = settings.OpenDatabase(TimeProvider.System);
        await database.MigrateAsync(upgrade: false, cancel);
        return database;
    }

    public static async Task<Database> NewOrExistingStoreAsync(this ParseResult parsed, CancellationToken cancel)
    {
        var settings = parsed.Settings();
        if (LacksFile(settings))
        {
            await parsed.Error().WriteLineAsync($"Making a new store in {Path.GetFullPath(settings.DataFolder)}.");
        }

        var database = settings.OpenDatabase(TimeProvider.System);
        await database.MigrateAsync(settings.Migrate, parsed.Error().WriteLine, cancel);
        return database;
    }

    private static bool LacksFile(Settings settings) =>
        string.IsNullOrEmpty(settings.Postgres) && !File.Exists(Path.Combine(settings.DataFolder, Database.FileName));

    public static string? Given(this ParseResult parsed, string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<string> option
            ? parsed.GetValue(option)
            : null;
}
