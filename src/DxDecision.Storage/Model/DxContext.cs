using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using DxDecision.Storage.Model.Statements;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace DxDecision.Storage.Model;

/// <summary>
/// The one model. Each provider has a subclass, with its own migrations and its own way to send statements.
/// </summary>
public abstract class DxContext(DbContextOptions options) : DbContext(options)
{
    private static readonly ConditionalWeakTable<object, ConcurrentDictionary<string, DamageRow>> NoticedByStore = [];

    public DbSet<VersionRow> Versions => Set<VersionRow>();

    public DbSet<LinkRow> Links => Set<LinkRow>();

    public DbSet<PatientRow> Patients => Set<PatientRow>();

    public DbSet<EpisodeRow> Episodes => Set<EpisodeRow>();

    public DbSet<RevisionRow> Revisions => Set<RevisionRow>();

    public DbSet<ResultRow> Results => Set<ResultRow>();

    public DbSet<MeasurementRow> Measurements => Set<MeasurementRow>();

    public DbSet<AssayRow> Assays => Set<AssayRow>();

    public DbSet<EquipmentRow> Equipment => Set<EquipmentRow>();

    public DbSet<LotRow> Lots => Set<LotRow>();

    public DbSet<TallyRow> Tallies => Set<TallyRow>();

    public DbSet<EventRow> Events => Set<EventRow>();

    public DbSet<CounterRow> Counters => Set<CounterRow>();

    public DbSet<PathwayRow> Pathways => Set<PathwayRow>();

    public DbSet<SamplesRow> PathwaySamples => Set<SamplesRow>();

    public DbSet<IntakeCountRow> IntakeCounts => Set<IntakeCountRow>();

    public DbSet<UnmappedRow> Unmapped => Set<UnmappedRow>();

    public DbSet<UncountedRow> Uncounted => Set<UncountedRow>();

    public DbSet<LoadRow> Loads => Set<LoadRow>();

    public DbSet<LoadedRow> Loaded => Set<LoadedRow>();

    public DbSet<LoadedLotRow> LoadedLots => Set<LoadedLotRow>();

    public DbSet<UnusedLineRow> UnusedLines => Set<UnusedLineRow>();

    public DbSet<LayoutRow> Layouts => Set<LayoutRow>();

    public DbSet<UploadRow> Uploads => Set<UploadRow>();

    public DbSet<UploadPartRow> UploadParts => Set<UploadPartRow>();

    public DbSet<ReviewRow> Reviews => Set<ReviewRow>();

    public DbSet<ReviewCaseRow> ReviewCases => Set<ReviewCaseRow>();

    public DbSet<JobRow> Jobs => Set<JobRow>();

    public DbSet<DraftRow> Drafts => Set<DraftRow>();

    public DbSet<ActivationRow> Activations => Set<ActivationRow>();

    public DbSet<CodeNameRow> CodeNames => Set<CodeNameRow>();

    public DbSet<QuarantineRow> Quarantine => Set<QuarantineRow>();

    public DbSet<DriftNoteRow> DriftNotes => Set<DriftNoteRow>();

    public DbSet<CheckpointRow> Checkpoints => Set<CheckpointRow>();

    public DbSet<AlarmRow> Alarms => Set<AlarmRow>();

    public DbSet<IncidentRow> Incidents => Set<IncidentRow>();

    public DbSet<IncidentAlarmRow> IncidentAlarms => Set<IncidentAlarmRow>();

    public DbSet<RecallRow> Recalls => Set<RecallRow>();

    public DbSet<SignedReportRow> SignedReports => Set<SignedReportRow>();

    public DbSet<SubmissionRow> Submissions => Set<SubmissionRow>();

    public DbSet<ControlRow> Controls => Set<ControlRow>();

    public DbSet<ControlNoteRow> ControlNotes => Set<ControlNoteRow>();

    public DbSet<ControlTargetRow> ControlTargets => Set<ControlTargetRow>();

    public DbSet<StopRow> Stops => Set<StopRow>();

    public DbSet<LotVerdictRow> LotVerdicts => Set<LotVerdictRow>();

    public DbSet<MonitorActionRow> MonitorActions => Set<MonitorActionRow>();

    public DbSet<WebhookRow> Webhooks => Set<WebhookRow>();

    public DbSet<CardRow> Cards => Set<CardRow>();

    public DbSet<FeedbackRow> Feedback => Set<FeedbackRow>();

    public DbSet<ApiKeyRow> ApiKeys => Set<ApiKeyRow>();

    public DbSet<CookieKeyRow> CookieKeys => Set<CookieKeyRow>();

    public DbSet<AuditRow> Audit => Set<AuditRow>();

    public DbSet<AuditPatientRow> AuditPatients => Set<AuditPatientRow>();

    public DbSet<DamageRow> Damage => Set<DamageRow>();

    /// <summary>By name, the damage that this context has met. A writing transaction stores it on commit.</summary>
    internal ConcurrentDictionary<string, DamageRow> Noticed => LazyInitializer.EnsureInitialized(ref field);

    /// <summary>By name, the damage that any of the store's contexts has met. A mere reader cannot store it.</summary>
    internal ConcurrentDictionary<string, DamageRow> NoticedByAny => NoticedByStore.GetOrCreateValue(Store);

    /// <summary>The same object for all contexts of one store, under which what never changes can be kept.</summary>
    internal object Store { get; } = options;

    internal StatementQueue Queue => field ??= new(this);

    /// <summary>0 for a counter that was never set.</summary>
    public Task<long> CounterAsync(string name, CancellationToken cancel) =>
        Counters.Where(counter => counter.Name == name).Select(counter => counter.Value).FirstOrDefaultAsync(cancel);

    // A test checks that the migrations match the model, which spares every start the comparison.
    internal static DbContextOptionsBuilder Configure(DbContextOptionsBuilder builder) =>
        builder
            .UseSnakeCaseNamingConvention()
            .AddInterceptors(StatementQueue.SendsBeforeQueries)
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.PendingModelChangesWarning));

    internal void Notice(DamageRow damage)
    {
        Noticed[damage.Name] = damage;
        NoticedByAny[damage.Name] = damage;
    }

    /// <inheritdoc cref="StatementQueue.Find"/>
    internal Lookup<T> Ask<T>(string property, IEnumerable<object> keys, string? condition = null) =>
        Queue.Find<T>(property, keys, condition);

    /// <summary>Runs statements in order. Use <see cref="Queue"/> instead.</summary>
    internal abstract Task SendAsync(IReadOnlyList<Statement> statements, CancellationToken cancel);

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<Enum>().HaveConversion<string>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var versions = modelBuilder.Entity<VersionRow>();
        versions.Property(row => row.Key).HasConversion<IdBytes>();
        versions.Property(row => row.Traits).HasConversion<short>();
        versions.HasIndex(row => row.DeviceKey).HasFilter("device_key IS NOT NULL");
        versions.HasIndex(row => row.SetKey).HasFilter("set_key IS NOT NULL");
        modelBuilder.Entity<UncountedRow>().Property(row => row.Key).HasConversion<IdBytes>();
        modelBuilder.Entity<LoadedRow>().Property(row => row.Key).HasConversion<IdBytes>();
        modelBuilder.Entity<LoadedRow>().Property(row => row.Load).HasConversion<IdBytes>();
        modelBuilder.Entity<PatientRow>().HasIndex(row => row.DueAt).HasFilter("due_at IS NOT NULL");

        // As views, which migrations leave alone.
        modelBuilder.Entity<PlainVersionRow>().ToView("plain_versions").ToTable((string?)null);
        modelBuilder.Entity<PlainRevisionRow>().ToView("plain_revisions").ToTable((string?)null);
    }
}
