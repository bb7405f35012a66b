using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Intake;
using DxDecision.Hl7;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Removal;

namespace DxDecision.Service.Configuration;

/// <summary>The <c>DxDecision</c> section of the configuration.</summary>
internal sealed class Settings
{
    public const string Section = "DxDecision";

    /// <summary>The folder of the SQLite file.</summary>
    public string? Data { get; set; }

    public string? Pathways { get; set; }

    public string? Postgres { get; set; }

    public string? RabbitMq { get; set; }

    public TlsSettings RabbitMqTls { get; set; } = new();

    /// <summary>
    /// Whether <c>serve</c> upgrades the schema itself, or expects <c>dxdecision migrate</c> to have done it.
    /// </summary>
    public bool Migrate { get; set; } = true;

    /// <summary>Stands at the head of the QA report.</summary>
    public string? LabName { get; set; }

    public string? TimeZone { get; set; }

    public string? LotExtension { get; set; }

    /// <summary>In place of the usual ones, which <c>*</c> stands for.</summary>
    public IConfigurationSection? DoubtWords { get; set; }

    public RiskScale? RiskScale { get; set; }

    /// <summary>Serve synthetic data from a throwaway store.</summary>
    public bool Demo { get; set; }

    public DriftSettings Drift { get; set; } = new();

    /// <summary>The address at which people and EHRs reach the service, when a proxy stands before it.</summary>
    public Uri? PublicUrl { get; set; }

    /// <summary>Where traces go. Without it, none are collected.</summary>
    public Uri? OtlpEndpoint { get; set; }

    public SecuritySettings Security { get; set; } = new();

    public RetentionSettings Retention { get; set; } = new();

    public Dictionary<string, WebhookSettings> Webhooks { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, SourceSettings> Sources { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The listeners for HL7 v2, by name.</summary>
    public Dictionary<string, MllpSettings> Mllp { get; } = new(StringComparer.OrdinalIgnoreCase);

    public TimeZoneInfo LabZone =>
        string.IsNullOrEmpty(TimeZone) ? TimeZoneInfo.Utc : TimeZoneInfo.FindSystemTimeZoneById(TimeZone);

    public string DataFolder => string.IsNullOrEmpty(Data) ? "dxdecision-data" : Data;

    /// <summary>A misspelt key is an error: ignoring it could quietly merge two senders' patients.</summary>
    public static Settings From(IConfiguration configuration)
    {
        try
        {
            var settings = configuration
                .GetSection(Section)
                .Get<Settings>(binder => binder.ErrorOnUnknownConfiguration = true)
                ?? new();
            settings
                .Sources.Keys.Append(ReadSettings.DefaultSource)
                .ToList()
                .ForEach(source => settings.Reading(source));
            return settings.Mistake() is { } mistake ? throw new UsageException(mistake) : settings;
        }
        catch (InvalidOperationException error)
        {
            throw new UsageException($"The {Section} configuration is wrong: {error.GetBaseException().Message}");
        }
        catch (Exception error) when (error is TimeZoneNotFoundException or InvalidTimeZoneException)
        {
            throw new UsageException($"{error.Message} Use an IANA name such as Europe/Berlin.");
        }
    }

    /// <summary>Null when the name is too long or not printable.</summary>
    public static string? SourceName(string? given)
    {
        if (string.IsNullOrWhiteSpace(given))
        {
            return ReadSettings.DefaultSource;
        }

        if (given.Trim() is { Length: <= 100 } name && name.All(c => c is >= ' ' and <= '~'))
        {
            return name;
        }

        return null;
    }

    public ReadSettings Reading(string source)
    {
        var own = Sources.GetValueOrDefault(source);
        return new ReadSettings
        {
            Source = source,
            PatientNamespace = own?.PatientNamespace is { Length: > 0 } space ? space : null,
            AllNamespaces = [.. Sources.Values.Select(other => other.PatientNamespace ?? "").Except([""])],
            PatientIdentifierSystem = own?.PatientIdentifierSystem is { Length: > 0 } system ? system : null,
            Zone = (own?.TimeZone ?? TimeZone) is { Length: > 0 } zone
                ? TimeZoneInfo.FindSystemTimeZoneById(zone)
                : null,
            LotExtension = own?.LotExtension ?? LotExtension,
            RiskScale = own?.RiskScale ?? RiskScale,
            DoubtWords = (ListOf(own?.DoubtWords) ?? ListOf(DoubtWords)) is { } words
                ? new([.. words.SelectMany(word => word == "*" ? Core.Facts.DoubtWords.Usual.Words : [word])])
                : Core.Facts.DoubtWords.Usual,
            TestPatients = ListOf(own?.TestPatients) ?? [],
            ControlPatients = ListOf(own?.ControlPatients) ?? [],
        };
    }

    public Hl7Reader Hl7Reader(string source) => new(Reading(source), Sources.GetValueOrDefault(source)?.Hl7 ?? new());

    public Database OpenDatabase(TimeProvider clock)
    {
        try
        {
            return string.IsNullOrEmpty(Postgres)
                ? Database.Sqlite(DataFolder, clock)
                : Database.Postgres(Postgres, clock);
        }
        catch (ArgumentException)
        {
            throw new UsageException(
                "The PostgreSQL connection must read like \"Host=db;Database=dxdecision;Username=dx;Password=...\" "
                    + "or postgresql://dx:...@db/dxdecision?sslmode=verify-full, with no unknown setting."
            );
        }
    }

    private string? Mistake()
    {
        if (PublicUrl is not (null or { IsAbsoluteUri: true, Scheme: "http" or "https", PathAndQuery: "/" }))
        {
            return "PublicUrl must read like https://dx.example.org, with no path.";
        }

        if (OtlpEndpoint is not (null or { IsAbsoluteUri: true, Scheme: "http" or "https" }))
        {
            return "OtlpEndpoint must read like http://collector:4318/v1/traces.";
        }

        return Drift.Mistake()
            ?? Security.Mistake()
            ?? Retention.Mistake()
            ?? Webhooks.Select(hook => hook.Value.Mistake(hook.Key)).FirstOrDefault(mistake => mistake is not null);
    }

    // A list, or one value with commas, which is easier to give in the environment. Null when it is not set.
    private static List<string>? ListOf(IConfigurationSection? section)
    {
        var items = section?.Value?.Split(',') ?? section?.GetChildren().Select(item => item.Value ?? "") ?? [];
        return items.Select(item => item.Trim()).Where(item => item.Length > 0).ToList() is [_, ..] given
            ? given
            : null;
    }
}
