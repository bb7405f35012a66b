using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Access;

/// <summary>The stored API keys.</summary>
public sealed class ApiKeys(Database database)
{
    /// <summary>Revoked and expired ones too.</summary>
    public async Task<IReadOnlyList<ApiKeyRow>> ListAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.ApiKeys.OrderBy(key => key.Name).ToListAsync(cancel);
    }

    /// <summary>False when the name is taken.</summary>
    public Task<bool> AddAsync(ApiKeyRow key, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var isFree = !await transaction.Db.ApiKeys.AnyAsync(row => row.Name == key.Name, cancel);
                transaction.Write<ApiKeyRow>(isFree ? [key] : []);
                return isFree;
            },
            cancel
        );

    /// <summary>False when there is no such key, or it was revoked before.</summary>
    public Task<bool> RevokeAsync(string name, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
                await transaction
                    .Db.ApiKeys.Where(key => key.Name == name && key.RevokedAt == null)
                    .ExecuteUpdateAsync(set => set.SetProperty(key => key.RevokedAt, transaction.Now), cancel) > 0,
            cancel
        );
}
