using System.Security.Cryptography;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <param name="Times">1, or -1 to take a count back.</param>
internal sealed record CountedFate(int Day, string Source, EntryOutcome Fate, int Times);

/// <summary>Keeps what must go to quarantine, and the counts behind the intake report.</summary>
internal static class IntakeRecorder
{
    private const int MaxLabel = 200;

    private static string QuarantineId(string source, ReadOnlyMemory<byte> body) =>
        StableId.Of(source, Convert.ToHexString(SHA256.HashData(body.Span)));

    public static void Record(
        Transaction transaction,
        IEnumerable<(Submission Submission, IReadOnlyList<EntryOutcome> Outcomes)> batch
    )
    {
        var all = batch
            .Where(item => !item.Submission.IsOwn)
            .SelectMany(item => item.Outcomes, (item, outcome) => (item.Submission.Source, Fate: outcome))
            .ToList();
        var day = DayOf(transaction.Now);

        var quarantined = all.Where(item => item.Fate.Outcome == IntakeOutcome.Quarantined)
            .DistinctBy(item => (object?)item.Fate.Entry.Unit ?? item.Fate.Entry, ReferenceEqualityComparer.Instance)
            .Select(item => Quarantined(item.Source, item.Fate, transaction.Now));
        transaction.Write(
            [.. quarantined.DistinctBy(row => row.Id).OrderBy(row => row.Id, StringComparer.Ordinal)],
            OnConflict.Replace
        );

        transaction.Write(
            all.Select(item => Uncounted(item.Fate, transaction.Now)).OfType<UncountedRow>(),
            OnConflict.Replace
        );
        Count(transaction, all.ConvertAll(item => new CountedFate(day, item.Source, item.Fate, 1)));

        var names = all.Select(item => NameOfUnused(item.Fate))
            .OfType<CodeNameRow>()
            .DistinctBy(row => (row.Code, row.IsDiagnosis));
        transaction.Write(
            [.. names.OrderBy(row => row.Code, StringComparer.Ordinal).ThenBy(row => row.IsDiagnosis)],
            OnConflict.Ignore
        );
    }

    public static int DayOf(DateTimeOffset time) => DateOnly.FromDateTime(time.UtcDateTime).DayNumber;

    public static void Count(Transaction transaction, List<CountedFate> fates)
    {
        var counts = fates.AggregateBy(
            item => new IntakeCountRow(
                item.Day,
                item.Source,
                item.Fate.Entry.Type ?? "",
                item.Fate.Outcome,
                item.Fate.Problem?.Reason ?? "",
                0
            ),
            0,
            (sum, item) => sum + item.Times
        );
        transaction.Write([.. Sorted(counts).Select(count => count.Key with { Count = count.Value })], OnConflict.Add);

        var unmapped = fates
            .SelectMany(item => Unmapped(item.Fate, item.Day, item.Source), (item, row) => (Row: row, item.Times))
            .AggregateBy(pair => pair.Row, 0, (sum, pair) => sum + pair.Times);
        transaction.Write(
            [.. Sorted(unmapped).Select(count => count.Key with { Count = count.Value })],
            OnConflict.Add
        );
    }

    /// <summary>Null for a fate that no pathway file could change.</summary>
    public static UncountedRow? Uncounted(EntryOutcome fate, DateTimeOffset received)
    {
        var mayBeMended = fate is { Outcome: IntakeOutcome.NotCounted, Problem.Reason: not Reasons.StatusNotFinal };
        return fate.HoldsUnused || mayBeMended
            ? new(
                fate.Entry.Version!.Key,
                fate.Arrival,
                received,
                fate.Outcome,
                fate.Problem?.Reason ?? "",
                fate.HoldsUnused
            )
            : null;
    }

    // Words that stand in for a diagnosis's code may be anything that a clinician typed, so they are not kept.
    private static CodeNameRow? NameOfUnused(EntryOutcome fate)
    {
        if (fate is not { Outcome: IntakeOutcome.Unused, Problem: null, Entry.Version.Facts: [var fact, ..] })
        {
            return null;
        }

        var name = Problem.Cut(fate.Entry.CodeName ?? "", MaxLabel).Replace('\0', ' ');
        return fact switch
        {
            ConditionFact { Codes: [{ System: not Code.Text } code, ..] } => new(
                Problem.Cut($"{code}", MaxLabel),
                true,
                name
            ),
            ObservationFact { IsReport: false, Measurements: [{ Codes: [var code, ..] }, ..] } => new(
                Problem.Cut($"{code}", MaxLabel),
                false,
                name
            ),
            _ => null,
        };
    }

    private static IOrderedEnumerable<KeyValuePair<T, int>> Sorted<T>(IEnumerable<KeyValuePair<T, int>> counts)
        where T : notnull => counts.OrderBy(count => count.Key.ToString(), StringComparer.Ordinal);

    private static QuarantineRow Quarantined(string source, EntryOutcome fate, DateTimeOffset now)
    {
        var body = fate.Entry.Unit?.Body ?? fate.Entry.Body;
        var detail = string.Concat(fate.Problem!.Detail.EnumerateRunes().Where(rune => rune.Value != 0));
        return new(QuarantineId(source, body), source, fate.Problem.Reason, detail, now, body.ToArray());
    }

    private static IEnumerable<UnmappedRow> Unmapped(EntryOutcome fate, int day, string source)
    {
        var badUnit =
            fate is
            {
                Outcome: IntakeOutcome.NotCounted,
                Problem.Reason: Reasons.UnitMissing or Reasons.UnitMismatch or Reasons.UnitContradictory
            };
        if (!badUnit && fate is not { Outcome: IntakeOutcome.Unused, Problem: null })
        {
            return [];
        }

        return from observation in fate.Entry.Version?.Facts.OfType<ObservationFact>() ?? []
            where !observation.IsReport || observation.Measurements[0].Answer is not null
            from measurement in observation.Measurements
            where measurement.Codes.Count > 0 && !(badUnit && measurement is { Amount: null, Answer: null })
            let code = measurement.Codes.OrderBy(candidate => candidate.System != Code.Loinc).First()
            let unit = string.Join(" / ", new[] { measurement.Unit, measurement.UnitCode }.OfType<string>().Distinct())
            select new UnmappedRow(
                day,
                source,
                Problem.Cut($"{code}", MaxLabel),
                Problem.Cut(unit, MaxLabel),
                fate.Problem?.Reason ?? "",
                0
            );
    }
}
