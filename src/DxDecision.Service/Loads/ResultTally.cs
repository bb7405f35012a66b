using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Tables.Results;

namespace DxDecision.Service.Loads;

/// <summary>Sums up what becomes of a table of results, test by test, and what looks wrong about it.</summary>
/// <param name="before">What was active before the load.</param>
/// <param name="lacking">How many more results an assay needed then, to have a baseline.</param>
internal sealed class ResultTally(PathwaySet before, LoadRun run, Func<AssayName, int> lacking)
{
    private const int SampleRows = 5;
    private const int MostNamed = 10;
    private const string StoredIsHidden =
        "A row that is stored already is counted here as new, but is not added twice. "
        + "To see which those are, you need the right read-patients.";

    private readonly Dictionary<Code, LoadedTest> tests = [];
    private readonly Dictionary<Code, (decimal Low, decimal High)> ranges = [];
    private readonly SortedDictionary<DateOnly, int> days = [];
    private readonly Dictionary<string, (long Count, int FirstLine)> byReason = [];
    private readonly List<string[]> samples = [];
    private readonly RowChanges changes = new();
    private long repeats;
    private long corrections;
    private long withdrawals;

    public long Rows { get; private set; }

    /// <param name="outcome">Null for a row that holds no result to take in.</param>
    public void Add(ResultRow row, EntryOutcome? outcome)
    {
        Rows++;
        outcome = outcome is null || run.Order.SeesStored ? outcome : AsIfNew(outcome.Entry);
        repeats += outcome is null && row.Problem is null ? 1 : 0;
        if ((outcome?.Problem ?? row.Problem)?.Reason is { } reason)
        {
            var (count, firstLine) = byReason.GetValueOrDefault(reason, (0, row.Cells.Line));
            byReason[reason] = (count + 1, firstLine);
        }

        if (outcome?.Entry.Version?.Facts is [ObservationFact result])
        {
            Add(outcome, result);
        }
    }

    /// <summary>Also completes the run's account.</summary>
    public LoadReport Report(int patients)
    {
        List<LoadedTest> all =
        [
            .. tests
                .Select(test => WithRange(test.Key, test.Value))
                .OrderBy(test => test.Title, StringComparer.OrdinalIgnoreCase),
        ];
        var watched = all.Where(test => test.Assay is not null).DistinctBy(test => test.Assay);
        run.Account = run.Account with
        {
            From = days.Count == 0 ? null : days.Keys.First(),
            To = days.Count == 0 ? null : days.Keys.Last(),
            Assays = [.. watched.Select(test => test.Title).Take(MostNamed)],
        };

        var usable = all.Sum(test => test.Usable);
        var tested = Wording.Count(
            all.Where(test => test.Usable > 0).DistinctBy(test => (object?)test.Assay ?? test.Code).Count(),
            "test"
        );
        ReportTable first = new(
            "The first rows, as they are read",
            ["Line", "Patient", "Time", "Test", "Result"],
            samples
        );
        return new(
            usable == 0
                ? $"No usable result {Is(1)} added."
                : $"{Wording.Count(usable, "usable result")} of {tested} {Is(usable)} stored."
        )
        {
            Details = [.. Details(patients)],
            Warnings = [.. Warnings(all)],
            Tests = all,
            Days = days,
            Tables =
            [
                .. changes.Tables(run.IsPreview),
                .. run.IsPreview && samples.Count > 0 ? [first] : Array.Empty<ReportTable>(),
            ],
            HasEffect = usable + withdrawals + all.Sum(test => test.Unusable + test.Unused) > 0,
        };
    }

    private static string Shown(DateOnly day) => day.ToString("d MMM yyyy", CultureInfo.InvariantCulture);

    private static string Shown(Reading? reading, WatchedAssay? assay) =>
        reading switch
        {
            { Amount: { } amount } => $"{amount} {assay?.Unit}",
            { Answer: { } answer } => answer.Name(),
            { Problem: not null } => "unusable",
            _ => "not charted",
        };

    private EntryOutcome AsIfNew(IntakeEntry entry) =>
        new Triage(run.Pathways, new([], []), run.Database.Now).Admit(new Submission("", [entry]))[0];

    private string Is(long count) =>
        run.IsPreview ? "would be"
        : count == 1 ? "was"
        : "were";

    private long CountOf(string reason) => byReason.GetValueOrDefault(reason).Count;

    private IEnumerable<string> Details(int patients)
    {
        if (days.Count > 0)
        {
            var people = patients > 0 ? $"{Wording.Count(patients, "patient")}, " : "the days ";
            yield return $"The file covers {people}from {Shown(days.Keys.First())} to {Shown(days.Keys.Last())}. "
                + $"A time without a zone is read as {run.Order.Reading.Zone?.Id ?? "UTC"}.";
        }

        var keptFor = run.Settings.Retention.UnusedDays;
        (long Count, string Fate)[] others =
        [
            (corrections, "stored in place of an earlier version of the same result"),
            (withdrawals, "stored as cancelled"),
            (tests.Values.Sum(test => test.Unusable), "stored as unusable, and left out of the figures"),
            (tests.Values.Sum(test => test.AlreadyStored), "passed over as already stored"),
            (CountOf(Reasons.Outdated), "passed over as older than what is stored"),
            (CountOf(Reasons.Superseded), "passed over as superseded or cancelled by the file itself"),
            (repeats, "passed over for repeating an earlier row"),
            (
                tests.Values.Sum(test => test.Unused),
                "left out, because the test is not watched"
                    + (keptFor > 0 ? $". They count if it is within {Wording.Count(keptFor, "day")}" : "")
            ),
            (CountOf(Reasons.RowUnreadable), "left out as unreadable"),
        ];
        foreach (var (count, fate) in others.Where(other => other.Count > 0))
        {
            yield return $"{Wording.Count(count, "row")} {Is(count)} {fate}.";
        }

        if (!run.Order.SeesStored)
        {
            yield return StoredIsHidden;
        }
    }

    private IEnumerable<string> Warnings(List<LoadedTest> all)
    {
        if (byReason.TryGetValue(Reasons.TimeImplausible, out var impossible))
        {
            yield return $"The date is impossible in {Wording.Count(impossible.Count, "row")}, first on line {impossible.FirstLine}: "
                + "it is before 1950 or in the future. Check the columns of the date and the time.";
        }

        if (StrayDays.Of(days) is { } strays)
        {
            yield return $"The date is over a year before the rest in {Wording.Count(strays.Rows, "row")}, the latest "
                + $"on {Shown(strays.Last)}. Such a date may be mistyped, or stand for an unknown one.";
        }

        if (byReason.TryGetValue(Reasons.ResemblesStored, out var alike))
        {
            yield return $"A stored result has the same patient, test and time as {Wording.Count(alike.Count, "row")}, first on line "
                + $"{alike.FirstLine}, though it was written in another way. They are not stored again. To store this "
                + "file's rows instead, first undo the load that has them.";
        }

        var tooFew = all.Where(test => test is { Assay: not null, Usable: > 0 })
            .GroupBy(test => test.Assay!.Value)
            .Where(own => own.Sum(test => test.Usable) < lacking(own.Key))
            .Select(own => own.First().Title)
            .ToList();
        if (tooFew.Count > 0)
        {
            var more = tooFew.Count > MostNamed ? $" and {tooFew.Count - MostNamed:N0} more" : "";
            yield return $"The history is too short to learn from for {string.Join(", ", tooFew.Take(MostNamed))}{more}. "
                + $"A chart needs {run.Settings.Drift.BaselineResults:N0} results before it can alarm.";
        }
    }

    private void Add(EntryOutcome outcome, ObservationFact result)
    {
        var code = result.Measurements[0].Codes[0];
        var assay = run.Pathways.AssaysOf(result).ElementAtOrDefault(0);
        var reading = assay?.Read(result);
        var line = outcome.Entry.Slot + 1;
        var test = tests.GetValueOrDefault(code)
            ?? new($"{code}", assay?.Title ?? outcome.Entry.CodeName ?? code.Value)
            {
                Assay = assay?.Name,
                IsNew = !before.Uses(result),
            };

        // A result that was kept while nothing used it begins to count with its new assay.
        tests[code] = outcome.Outcome switch
        {
            IntakeOutcome.Duplicate when test.IsNew && reading?.Problem is null => test with
            {
                Usable = test.Usable + 1,
            },
            IntakeOutcome.Counted or IntakeOutcome.Stored => test with { Usable = test.Usable + 1 },
            IntakeOutcome.NotCounted => test with
            {
                Unusable = test.Unusable + 1,
                FirstProblem = test.FirstProblem ?? $"Line {line}: {outcome.Problem?.Detail}",
            },
            IntakeOutcome.Duplicate => test with { AlreadyStored = test.AlreadyStored + 1 },
            IntakeOutcome.Unused => test with { Unused = test.Unused + 1 },
            _ => test,
        };
        withdrawals += outcome.Outcome == IntakeOutcome.Withdrawn ? 1 : 0;
        corrections += outcome is { Replaced: not null, Outcome: not IntakeOutcome.Withdrawn } ? 1 : 0;
        changes.Add(outcome, result, test.Title);

        if (reading?.Amount?.Stated is { } value)
        {
            var (low, high) = ranges.GetValueOrDefault(code, (value, value));
            ranges[code] = (Math.Min(low, value), Math.Max(high, value));
        }

        if (outcome.Problem?.Reason != Reasons.TimeImplausible)
        {
            days[result.When.Day] = days.GetValueOrDefault(result.When.Day) + 1;
        }

        if (samples.Count < SampleRows)
        {
            samples.Add([
                $"{line}",
                RowChanges.Who(outcome.Entry.Version!),
                RowChanges.Shown(result.When),
                test.Title,
                Shown(reading, assay),
            ]);
        }
    }

    private LoadedTest WithRange(Code code, LoadedTest test)
    {
        if (!ranges.TryGetValue(code, out var range) || test.Assay is not { } name)
        {
            return test;
        }

        var values = new NumberRange(range.Low, true, range.High, true);
        return test with { Range = $"{values} {run.Pathways.FindAssay(name)?.Unit}" };
    }
}
