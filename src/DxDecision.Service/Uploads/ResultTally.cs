using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>Sums up what becomes of a table of results, test by test.</summary>
/// <param name="before">What was active before the upload.</param>
/// <param name="pathways">With the assays that it adds.</param>
/// <param name="isDone">The results are stored, not just rehearsed.</param>
internal sealed class ResultTally(PathwaySet before, PathwaySet pathways, bool isDone)
{
    private const int SampleRows = 5;
    private readonly Dictionary<Code, UploadedTest> tests = [];
    private readonly Dictionary<Code, (decimal Low, decimal High)> ranges = [];
    private readonly HashSet<string> patients = [];
    private readonly HashSet<DateOnly> days = [];
    private readonly List<string[]> samples = [];
    private long unreadable;
    private long repeats;
    private long corrections;

    public PathwaySet Pathways => pathways;

    public void Add(ResultRow[] rows, IReadOnlyList<EntryOutcome> outcomes)
    {
        unreadable += rows.Count(row => row.Flaw is not null);
        repeats += rows.Count(row => row is { Flaw: null, Entry: null });
        foreach (var outcome in outcomes.Where(outcome => outcome.Entry.Version?.Facts.Count > 0))
        {
            Add(outcome, outcome.Entry.Version!);
        }
    }

    /// <param name="zone">That of times which state none.</param>
    public UploadReport Report(TimeZoneInfo? zone)
    {
        var usable = tests.Values.Sum(test => test.Usable);
        var hasEffect = usable + tests.Values.Sum(test => test.Unusable) > 0;
        var tested = Wording.Count(tests.Values.Count(test => test.Usable > 0), "test");
        var headline =
            usable == 0
                ? $"No usable result {Is(1)} added."
                : $"{Wording.Count(usable, "usable result")} of {tested} {Is(usable)} stored.";
        return new(headline)
        {
            Details = [.. Details(zone)],
            Tests =
            [
                .. tests
                    .Select(test => WithRange(test.Key, test.Value))
                    .OrderBy(test => test.Title, StringComparer.OrdinalIgnoreCase),
            ],
            Tables =
                isDone || samples.Count == 0
                    ? []
                    : [new("The first rows, as they are read", ["Line", "Patient", "Time", "Test", "Result"], samples)],
            HasEffect = hasEffect,
        };
    }

    private static string Shown(FactTime time) =>
        time.Start.ToString(
            time.Precision == TimePrecision.Day ? "d MMM yyyy" : "d MMM yyyy HH:mm",
            CultureInfo.InvariantCulture
        );

    private static string Shown(DateOnly day) => day.ToString("d MMM yyyy", CultureInfo.InvariantCulture);

    private static string Shown(Reading? reading, WatchedAssay? assay) =>
        reading switch
        {
            { Amount: { } amount } => $"{amount} {assay?.Unit}",
            { Answer: { } answer } => answer.Name(),
            { Problem: not null } => "unusable",
            _ => "not charted",
        };

    private string Is(long count)
    {
        if (!isDone)
        {
            return "would be";
        }

        return count == 1 ? "was" : "were";
    }

    private IEnumerable<string> Details(TimeZoneInfo? zone)
    {
        if (days.Count > 0)
        {
            yield return $"The file covers {Wording.Count(patients.Count, "patient")}, "
                + $"from {Shown(days.Min())} to {Shown(days.Max())}. "
                + $"A time without a zone is read as {zone?.Id ?? "UTC"}.";
        }

        (long Count, string Fate)[] others =
        [
            (corrections, "stored in place of an earlier version of the same result"),
            (tests.Values.Sum(test => test.Unusable), "stored as unusable, and left out of the figures"),
            (tests.Values.Sum(test => test.AlreadyStored), "passed over as already stored"),
            (repeats, "passed over for repeating an earlier row"),
            (tests.Values.Sum(test => test.NotKept), "left out, because the test is not watched"),
            (unreadable, "left out as unreadable"),
        ];
        foreach (var (count, fate) in others.Where(other => other.Count > 0))
        {
            yield return $"{Wording.Count(count, "row")} {Is(count)} {fate}.";
        }
    }

    private void Add(EntryOutcome outcome, ResourceVersion version)
    {
        var result = (ObservationFact)version.Facts[0];
        var code = result.Measurements[0].Codes[0];
        var assays = pathways.AssaysOf(result);
        var assay = assays.Count > 0 ? assays[0] : null;
        var reading = assay?.Read(result);
        var line = outcome.Entry.Slot + 1;
        var test = tests.GetValueOrDefault(code)
            ?? new($"{code}", assay?.Title ?? code.Value) { Assay = assay?.Name, IsNew = !before.Uses(result) };

        tests[code] = outcome.Outcome switch
        {
            IntakeOutcome.Counted or IntakeOutcome.Stored => test with { Usable = test.Usable + 1 },
            IntakeOutcome.NotCounted => test with
            {
                Unusable = test.Unusable + 1,
                FirstProblem = test.FirstProblem ?? $"Line {line}: {outcome.Problem?.Detail}",
            },
            IntakeOutcome.Duplicate or IntakeOutcome.Outdated => test with { AlreadyStored = test.AlreadyStored + 1 },
            _ => test with { NotKept = test.NotKept + 1 },
        };
        if (outcome is { IsNew: false, Outcome: IntakeOutcome.Counted or IntakeOutcome.NotCounted })
        {
            corrections++;
        }

        if (reading?.Amount?.Stated is { } value)
        {
            var (low, high) = ranges.GetValueOrDefault(code, (value, value));
            ranges[code] = (Math.Min(low, value), Math.Max(high, value));
        }

        patients.UnionWith(version.Patient is { } patient ? [patient] : []);
        days.Add(result.When.Day);
        if (samples.Count < SampleRows)
        {
            samples.Add([
                $"{line}",
                version.Patient ?? $"control {result.Control?.Level}",
                Shown(result.When),
                test.Title,
                Shown(reading, assay),
            ]);
        }
    }

    private UploadedTest WithRange(Code code, UploadedTest test)
    {
        if (!ranges.TryGetValue(code, out var range) || test.Assay is not { } name)
        {
            return test;
        }

        var values = new NumberRange(range.Low, true, range.High, true);
        return test with { Range = $"{values} {pathways.FindAssay(name)?.Unit}" };
    }
}
