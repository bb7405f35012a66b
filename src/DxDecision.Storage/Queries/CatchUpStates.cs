using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>How far one resource type has been read from a source's FHIR server.</summary>
/// <param name="From">Where its next search starts; null before the first.</param>
/// <param name="Served">The last request after which it was read to the end.</param>
/// <param name="Fault">The code of what stopped its last search, or 0.</param>
/// <param name="Status">The HTTP status of that fault, or 0.</param>
public readonly record struct TypeProgress(DateTimeOffset? From, long Served, int Fault = 0, int Status = 0);

/// <summary>Where the catch-up with one source's FHIR server stands. Its requests are numbered from 1.</summary>
public sealed class CatchUpState(string source, IReadOnlyDictionary<string, long> fields)
{
    public string Source => source;

    public long Requested => fields.GetValueOrDefault(nameof(Requested));

    /// <summary>The last request after which a round began that has ended, well or not.</summary>
    public long Tried => fields.GetValueOrDefault(nameof(Tried));

    /// <summary>The last request after which a round began that met no outage.</summary>
    public long Served => fields.GetValueOrDefault(nameof(Served));

    public TypeProgress Of(string type)
    {
        var ticks = fields.GetValueOrDefault($"{type}.From");
        return new(
            ticks > 0 ? new DateTimeOffset(ticks, TimeSpan.Zero) : null,
            fields.GetValueOrDefault($"{type}.Served"),
            (int)fields.GetValueOrDefault($"{type}.Fault"),
            (int)fields.GetValueOrDefault($"{type}.Status")
        );
    }
}

/// <summary>Keeps the state of catch-ups in counters that are named <c>catch-up/FIELD/SOURCE</c>.</summary>
public sealed class CatchUpStates(Database database)
{
    private const string Prefix = "catch-up/";

    /// <summary>Of every source that has asked for a catch-up.</summary>
    public async Task<IReadOnlyList<CatchUpState>> ListAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = await db.Counters.Where(row => row.Name.StartsWith(Prefix)).ToListAsync(cancel);
        var sources =
            from row in rows
            let parts = row.Name.Split('/', 3)
            group KeyValuePair.Create(parts[1], row.Value) by parts[2];
        return [.. sources.Select(fields => new CatchUpState(fields.Key, fields.ToDictionary()))];
    }

    /// <summary>Notes durably that a catch-up is owed, and gives the request's number.</summary>
    /// <param name="from">Where each of the types starts if it has never been searched.</param>
    public Task<long> RequestAsync(
        string source,
        IEnumerable<string> types,
        DateTimeOffset from,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                var counter = Name(nameof(CatchUpState.Requested), source);
                transaction.Advance(counter, 1);
                var request = await transaction.Db.CounterAsync(counter, cancel);
                List<CounterRow> starts = [.. types.Select(type => Row($"{type}.From", source, from.UtcTicks))];
                transaction.Write(starts, OnConflict.Ignore);
                return request;
            },
            cancel
        );

    public Task SaveAsync(string source, string type, TypeProgress progress, CancellationToken cancel) =>
        ReplaceAsync(
            [
                Row($"{type}.From", source, progress.From?.UtcTicks ?? 0),
                Row($"{type}.Served", source, progress.Served),
                Row($"{type}.Fault", source, progress.Fault),
                Row($"{type}.Status", source, progress.Status),
            ],
            cancel
        );

    /// <summary>Leaves the type's position as it is.</summary>
    public Task SaveFaultAsync(string source, string type, int fault, int status, CancellationToken cancel) =>
        ReplaceAsync([Row($"{type}.Fault", source, fault), Row($"{type}.Status", source, status)], cancel);

    /// <param name="began">The state with which the round began.</param>
    public Task EndRoundAsync(CatchUpState began, bool isServed, CancellationToken cancel) =>
        ReplaceAsync(
            [
                Row(nameof(CatchUpState.Tried), began.Source, began.Requested),
                Row(nameof(CatchUpState.Served), began.Source, isServed ? began.Requested : began.Served),
            ],
            cancel
        );

    private static string Name(string field, string source) => $"{Prefix}{field}/{source}";

    private static CounterRow Row(string field, string source, long value) => new(Name(field, source), value);

    private Task ReplaceAsync(List<CounterRow> rows, CancellationToken cancel) =>
        database.SaveAsync(rows, OnConflict.Replace, cancel);
}
