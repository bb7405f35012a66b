using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Configuration;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>Where a person finds a row or an entry.</summary>
/// <param name="File">Which of the load's files, from 1.</param>
/// <param name="Label">Such as <c>results.csv: line</c>.</param>
internal sealed record LoadPlace(int File, string Label)
{
    public static LoadPlace OfTable(int index, string name) => new(index + 1, $"{name}: line");
}

/// <summary>
/// One load, or its preview. It takes history in batch by batch and keeps the account. Assessing is left to the sweep, so
/// the time is linear however many results a patient has.
/// </summary>
internal sealed class LoadRun
{
    public const int RowsPerBatch = 1_000;
    public const int MostUnusedKept = 100_000;
    private const int MostFailuresTold = 20;
    private static readonly TimeSpan NoteEvery = TimeSpan.FromSeconds(2);

    private readonly BatchWriter writer;
    private readonly SortedDictionary<string, long> counts = new(StringComparer.Ordinal);
    private readonly List<UnusedLineRow> unused = [];
    private readonly List<string> failures = [];
    private DateTimeOffset notedAt;

    private LoadRun(Database database, PathwayCatalog catalog, Settings settings, PathwaySet pathways, LoadOrder order)
    {
        Database = database;
        Catalog = catalog;
        Settings = settings;
        Pathways = pathways;
        Order = order;
        writer = new(database, catalog) { KeepsUnused = settings.Retention.UnusedDays > 0 };
    }

    public Database Database { get; }

    public PathwayCatalog Catalog { get; }

    public Settings Settings { get; }

    public LoadOrder Order { get; }

    public CancellationToken Cancel { get; private init; }

    /// <summary>With the assays that it has begun to watch, or would.</summary>
    public PathwaySet Pathways { get; private set; }

    /// <summary>Ask for it only once the new assays are watched, or their results would pass for outcomes.</summary>
    public ImportedOutcomes Outcomes => field ??= new(Pathways);

    public LoadAccount Account
    {
        get => field with { Counts = counts };
        set;
    } = new();

    /// <summary>It has been recorded, and may have stored something.</summary>
    public bool HasBegun { get; private set; }

    public bool IsPreview => Order.Id is null;

    public long FailureCount { get; private set; }

    /// <summary>The first of them.</summary>
    public IReadOnlyList<string> Failures =>
        FailureCount > failures.Count
            ? [.. failures, $"Only the first {MostFailuresTold} failures are listed."]
            : failures;

    public static async Task<LoadRun> StartAsync(
        Database database,
        PathwayCatalog catalog,
        Settings settings,
        LoadOrder order,
        CancellationToken cancel
    ) => new(database, catalog, settings, (await catalog.CurrentAsync(cancel)).Set, order) { Cancel = cancel };

    /// <summary>Call once every table is known to be readable, and before anything is stored.</summary>
    public async Task BeginAsync(IReadOnlyList<ChosenTable> tables)
    {
        if (Order.Id is not { } id)
        {
            return;
        }

        var load = new LoadRow
        {
            Id = id,
            Kind = Order.Kind.Name(),
            Source = Order.Reading.Source,
            StartedBy = Order.By,
            At = Database.Now,
        };
        List<LayoutRow> layouts =
        [
            .. tables.Select(table => new LayoutRow(table.Choices.Layout, id, DxJson.Write(table.Choices.Lasting))),
        ];
        await new LoadBook(Database).BeginAsync(load, layouts, Cancel);
        HasBegun = true;
    }

    /// <summary>Records how it has ended. That is done also when it was cancelled.</summary>
    public Task EndAsync(LoadState state) => NoteAsync(state, CancellationToken.None);

    /// <summary>The list that would watch those of some codes that are to be watched.</summary>
    public WatchProposal Propose(IEnumerable<SeenCode> seen) =>
        WatchProposal.For([.. seen.Where(result => Order.Watches(result.Code))], Pathways, Order.AllowableBias);

    /// <summary>Lets the codes that are to be watched join the lab's list. Gives why any of them cannot.</summary>
    public async Task<IReadOnlyList<string>> WatchAsync(IReadOnlyList<SeenCode> seen)
    {
        var signature = new Signature(Order.By, "A load of results asked to watch their codes.");
        while (true)
        {
            var proposal = Propose(seen);
            if (proposal.File is not { } list || IsPreview)
            {
                Pathways = proposal.AppliedTo(Pathways);
                return proposal.Notes;
            }

            // Someone else may have changed the list since it was read.
            var isActive = await Catalog.ReplaceAsync(list, proposal.Replaces?.Version, signature, Cancel);
            Pathways = (await Catalog.CurrentAsync(Cancel)).Set;
            if (isActive)
            {
                Account = Account with { NewAssays = list.Assays.Count - (proposal.Replaces?.Assays.Count ?? 0) };
                return proposal.Notes;
            }
        }
    }

    /// <summary>Commits a batch, or rehearses it. Each outcome must then be given to <see cref="Note"/>.</summary>
    public async Task<IReadOnlyList<EntryOutcome>> SubmitAsync(IReadOnlyList<IntakeEntry> entries)
    {
        var submission = new Submission(Order.Reading.Source, entries)
        {
            IsBackfill = true,
            DeferAssessment = true,
            Load = Order.Id,
        };
        if (IsPreview)
        {
            return await new Rehearsal(Database, Pathways, writer.KeepsUnused).TakeAsync(submission, Cancel);
        }

        if (unused.Count >= RowsPerBatch || Database.Now - notedAt > NoteEvery)
        {
            await NoteAsync(LoadState.Running, Cancel);
        }

        return (await writer.CommitAsync([submission], Cancel))[0];
    }

    /// <param name="cells">Gives the row, should it have to be kept as unused.</param>
    /// <param name="label">In place of the outcome's name.</param>
    public void Note(EntryOutcome outcome, LoadPlace place, Func<string> cells, string? label = null)
    {
        var line = outcome.Entry.Slot + 1;
        var name = outcome.Outcome.Name();
        Count(label ?? (outcome.Problem is { } cause && cause.Reason != name ? $"{name} ({cause.Reason})" : name));
        Outcomes.Add(outcome, $"{place.Label} {line}");
        if (
            outcome.Problem is { } problem
            && (outcome.Failed || outcome.Outcome is IntakeOutcome.NotCounted or IntakeOutcome.Outdated)
        )
        {
            LeaveOut(place, line, problem, outcome.Entry.Version?.Patient, cells(), outcome.Failed);
        }
    }

    /// <summary>Keeps a row among those that were not used.</summary>
    /// <param name="isFailure">Someone should mend it, and load it again.</param>
    public void LeaveOut(LoadPlace place, int line, Problem why, string? patient, string cells, bool isFailure)
    {
        Account = Account with { Unused = Account.Unused + 1 };
        if (Order.Id is { } id && Account.Unused <= MostUnusedKept)
        {
            var detail = TableQuestion.Of(why.Detail, []).Text.Replace('\0', ' ');
            unused.Add(new(id, place.File, line, why.Reason, detail, patient, cells));
        }

        // Only a row that cannot be read fails for a reason that lies in the table alone.
        var mayBeTold = Order.SeesStored || why.Reason == Reasons.RowUnreadable;
        if (isFailure && mayBeTold && ++FailureCount <= MostFailuresTold)
        {
            failures.Add($"{place.Label} {line}: {why.Detail}");
        }
    }

    /// <summary>For a failure that must be told however many came before it.</summary>
    public void Fail(string message)
    {
        FailureCount++;
        failures.Add(message);
    }

    public void Count(string label, long count = 1) => counts[label] = counts.GetValueOrDefault(label) + count;

    private async Task NoteAsync(LoadState state, CancellationToken cancel)
    {
        if (HasBegun)
        {
            await new LoadBook(Database).NoteAsync(Order.Id!, state, DxJson.Write(Account), unused, cancel);
            unused.Clear();
            notedAt = Database.Now;
        }
    }
}
