using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Mending;

/// <summary>One entry of the list of damage. Its JSON form is public.</summary>
/// <param name="Row">The table and the row's key.</param>
/// <param name="FoundAt">In UTC.</param>
public sealed record Damage(string Row, DamageKind Kind, DateTime FoundAt, string Detail)
{
    public string? Pathway { get; init; }

    public string? Test { get; init; }

    /// <summary>Whom it holds up.</summary>
    public string? Patient { get; init; }

    /// <summary>In UTC, when a fact first came. It tells the sender which of the patient's messages to send again.</summary>
    public DateTime? Received { get; init; }
}

public sealed class DamageQueries(Database database)
{
    /// <summary>Every kind has a count.</summary>
    public async Task<Dictionary<DamageKind, int>> CountAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var counts = await db
            .Damage.GroupBy(row => row.Kind)
            .Select(same => new { Kind = same.Key, Count = same.Count() })
            .ToDictionaryAsync(same => same.Kind, same => same.Count, cancel);
        return Enum.GetValues<DamageKind>().ToDictionary(kind => kind, kind => counts.GetValueOrDefault(kind));
    }

    /// <summary>Oldest first.</summary>
    public async Task<List<Damage>> ListAsync(int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = await db.Damage.OrderBy(row => row.FoundAt).ThenBy(row => row.Name).Take(limit).ToListAsync(cancel);
        var keys = rows.Where(row => row.Kind == DamageKind.Fact).Select(row => row.Key);
        var versions = (await db.Ask<VersionRow>(nameof(VersionRow.Key), keys).RowsAsync(cancel)).ToDictionary(row =>
            DamageRow.OfVersion(row).Name
        );
        var stuck = await Inspection.StuckPatientsAsync(db, cancel);
        return
        [
            .. from row in rows
            let version = versions.GetValueOrDefault(row.Name)
            select new Damage(row.Name, row.Kind, row.FoundAt.UtcDateTime, Remedies.Of(row.Kind))
            {
                Pathway = row.Pathway,
                Test = row.Test,
                Patient = version?.Patient ?? stuck.GetValueOrDefault(row.Name),
                Received = version?.FirstReceived.UtcDateTime,
            },
        ];
    }
}
