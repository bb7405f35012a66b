using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Keeps the QA reports that people have signed. None is ever changed or removed.</summary>
public sealed class SignedReports(Database database)
{
    public Task AddAsync(SignedReportRow report, CancellationToken cancel) =>
        database.SaveAsync([report], OnConflict.Fail, cancel);

    public async Task<SignedReportRow?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.SignedReports.SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>Newest first, and without their content.</summary>
    public async Task<List<SignedReportRow>> ListAsync(int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .SignedReports.OrderByDescending(row => row.At)
            .Take(limit)
            .Select(row => new SignedReportRow(row.Id, row.From, row.To, row.Lab, row.By, row.Note, row.At, ""))
            .ToListAsync(cancel);
    }
}
