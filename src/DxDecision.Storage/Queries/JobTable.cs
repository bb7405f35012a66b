using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Long work, as rows that any replica can take up.</summary>
public sealed class JobTable(Database database)
{
    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(30);

    /// <summary>Is set when this process adds or ends a job.</summary>
    public Signal Changed { get; } = new();

    /// <summary>The same work that is waiting or running already is not added again.</summary>
    public async Task<JobRow> AddAsync(string kind, string pathway, string input, string? by, CancellationToken cancel)
    {
        var job = await database.WriteAsync(
            async transaction =>
            {
                var expired = transaction.Now - KeptFor;
                await transaction.Db.Jobs.Where(row => row.EndedAt < expired).ExecuteDeleteAsync(cancel);
                var same = await Open(transaction.Db)
                    .FirstOrDefaultAsync(
                        row => row.Kind == kind && row.Pathway == pathway && row.Input == input,
                        cancel
                    );
                return same ?? Add(transaction, kind, pathway, input, by);
            },
            cancel
        );
        Changed.Set();
        return job;
    }

    /// <summary>Adds a job together with other changes. Set <see cref="Changed"/> once they are committed.</summary>
    public static JobRow Add(Transaction transaction, string kind, string pathway, string input, string? by)
    {
        var job = new JobRow
        {
            Id = $"{Guid.NewGuid():N}",
            Kind = kind,
            Pathway = pathway,
            Input = input,
            StartedBy = by,
            CreatedAt = transaction.Now,
        };
        transaction.Write([job]);
        return job;
    }

    /// <summary>Null also once it has expired.</summary>
    public Task<JobRow?> FindAsync(string id, CancellationToken cancel) =>
        FirstAsync(jobs => jobs.Where(row => row.Id == id), cancel);

    public Task<JobRow?> LatestAsync(string kind, string pathway, CancellationToken cancel) =>
        FirstAsync(
            jobs =>
                jobs.Where(row => row.Kind == kind && row.Pathway == pathway).OrderByDescending(row => row.CreatedAt),
            cancel
        );

    /// <summary>The oldest that has not ended. Its runner must hold the lead, so one that is running has lost its own.</summary>
    public Task<JobRow?> NextAsync(CancellationToken cancel) =>
        FirstAsync(jobs => jobs.Where(row => row.EndedAt == null).OrderBy(row => row.CreatedAt), cancel);

    /// <summary>False when it has ended, as by being cancelled.</summary>
    public Task<bool> NoteProgressAsync(JobRow job, double progress, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
                await Open(transaction.Db)
                    .Where(row => row.Id == job.Id)
                    .ExecuteUpdateAsync(
                        set =>
                            set.SetProperty(row => row.State, JobState.Running)
                                .SetProperty(row => row.Progress, progress)
                                .SetProperty(row => row.Attempts, job.Attempts + 1),
                        cancel
                    ) > 0,
            cancel
        );

    /// <summary>False when it had ended already. The first end stands.</summary>
    public async Task<bool> EndAsync(string id, JobState state, string? output, CancellationToken cancel)
    {
        var ended = await database.WriteAsync(
            transaction =>
                Open(transaction.Db)
                    .Where(row => row.Id == id)
                    .ExecuteUpdateAsync(
                        set =>
                            set.SetProperty(row => row.State, state)
                                .SetProperty(row => row.Output, output)
                                .SetProperty(row => row.EndedAt, transaction.Now),
                        cancel
                    ),
            cancel
        );
        Changed.Set();
        return ended > 0;
    }

    private static IQueryable<JobRow> Open(DxContext db) => db.Jobs.Where(row => row.EndedAt == null);

    private async Task<JobRow?> FirstAsync(Func<IQueryable<JobRow>, IQueryable<JobRow>> which, CancellationToken cancel)
    {
        await using var db = database.Open();
        var expired = database.Now - KeptFor;
        return await which(db.Jobs.Where(row => row.EndedAt == null || row.EndedAt >= expired))
            .FirstOrDefaultAsync(cancel);
    }
}
