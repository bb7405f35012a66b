using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Loads;
using DxDecision.Tables.Results;

namespace DxDecision.Service.Loads;

/// <summary>An LIS export, or a table of control results.</summary>
internal sealed class ResultLoad(bool ofControls) : ITableLoad
{
    private static readonly Problem SameAsStored = new(
        Reasons.ResemblesStored,
        "It is stored already, in another form."
    );
    private static readonly Problem UnlikeStored = new(
        Reasons.ResemblesStored,
        "Another result of this test is stored for the same patient and minute, from a feed or a file that was written in "
            + "another way. If this row is to replace it, undo the load that has it."
    );

    public IReadOnlyList<TableField> Fields(PathwaySet pathways) =>
        [
            .. ResultFields.All(ofControls),
            TableFields.DateFormat,
            TableFields.Mark,
            TableFields.Missing,
            TableFields.Encoding,
        ];

    public async Task<LoadReport> RunAsync(IReadOnlyList<ChosenTable> tables, LoadRun run)
    {
        // Every file is surveyed before any is loaded, so that a doubt about one leaves the store as it was.
        List<ResultTable> surveyed = [.. tables.Select(table => Survey(table, run))];
        await run.Order.Concerns(ofControls ? [] : [.. surveyed.SelectMany(table => table.Patients).Distinct()]);
        List<SeenCode> seen = [.. surveyed.SelectMany(table => table.Codes)];
        var lookalikes = await Lookalikes.FindAsync(surveyed[0], run.Propose(seen).AppliedTo(run.Pathways), run);
        var before = run.Pathways;
        var lacking = await ResultsLackingAsync(run);

        await run.BeginAsync(tables);
        List<string> notes = [.. NamesakeNotes(seen, before), .. await run.WatchAsync(seen)];
        var tally = new ResultTally(before, run, lacking);
        var rowCount = Math.Max(1.0, surveyed.Sum(table => table.RowCount));
        foreach (var (index, table) in surveyed.Index())
        {
            // A later file may overlap an earlier one.
            lookalikes = index == 0 ? lookalikes : await Lookalikes.FindAsync(table, run.Pathways, run);
            foreach (var rows in table.Read(new(run.Pathways)).Chunk(LoadRun.RowsPerBatch))
            {
                await TakeAsync(rows, LoadPlace.OfTable(index, table.File), lookalikes, tally, run);
                await run.Order.Progress(tally.Rows / rowCount);
            }

            notes.AddRange([.. table.Notes, .. run.Order.SeesStored ? lookalikes.Notes : []]);
        }

        var report = tally.Report(ofControls ? 0 : surveyed.SelectMany(table => table.Patients).Distinct().Count());
        return report with
        {
            Details = [.. report.Details, .. run.IsPreview ? tables.SelectMany(ColumnNotes).Distinct() : []],
            Warnings = [.. report.Warnings, .. notes],
        };
    }

    private static IEnumerable<string> ColumnNotes(ChosenTable table)
    {
        if (table.Choices.Unread.Select(name => Problem.Quote(name)).ToList() is [_, ..] unread)
        {
            yield return $"These columns are not read: {string.Join(", ", unread)}.";
        }

        if (table.Choices[TableFields.Lot.Name] is null)
        {
            yield return "No column gives the reagent lot, so an alarm can name only a lot whose change was recorded.";
        }
    }

    private static IEnumerable<string> NamesakeNotes(List<SeenCode> seen, PathwaySet pathways)
    {
        var codes = new TableCodes(pathways);
        return from code in seen.Select(result => result.Code).Distinct()
            let test = codes.Namesake(code)
            where test is not null
            select $"{Problem.Quote(code.Value)} is not taken for the test `{test.Assay.Id}` of {test.File.Title}. "
                + $"If it is that test, add \"{code}\" to the test's codes.";
    }

    private static async Task TakeAsync(
        ResultRow[] rows,
        LoadPlace place,
        Lookalikes lookalikes,
        ResultTally tally,
        LoadRun run
    )
    {
        var resemblances = Array.ConvertAll(rows, lookalikes.Of);
        List<IntakeEntry> entries =
        [
            .. rows.Where((_, i) => resemblances[i] == Resemblance.None).Select(row => row.Entry).OfType<IntakeEntry>(),
        ];
        var outcomes = new Queue<EntryOutcome>(await run.SubmitAsync(entries));
        foreach (var (row, resemblance) in rows.Zip(resemblances))
        {
            EntryOutcome? outcome = (row.Entry, resemblance) switch
            {
                (null, _) => null,
                ({ } entry, Resemblance.SameValue) => new(entry, IntakeOutcome.Duplicate, SameAsStored),
                ({ } entry, Resemblance.OtherValue) => new(entry, IntakeOutcome.Refused, UnlikeStored),
                ({ } entry, _) => outcomes.Dequeue() with { Entry = entry },
            };
            Note(row, outcome, place, run);
            tally.Add(row, outcome);
        }
    }

    private static void Note(ResultRow row, EntryOutcome? outcome, LoadPlace place, LoadRun run)
    {
        if (outcome is not null)
        {
            run.Note(outcome, place, () => row.Cells.Text);
            return;
        }

        var isUnreadable = row.Problem?.Reason == Reasons.RowUnreadable;
        run.Count(isUnreadable ? "unreadable" : row.Problem?.Reason ?? IntakeOutcome.Duplicate.Name());
        if (row.Problem is { } why)
        {
            // The cells of a flawed row may be in the wrong columns.
            var patient = row.Cells.Flaw is null ? run.Order.Reading.PatientKey(row.Cells.Patient!) : null;
            run.LeaveOut(place, row.Cells.Line, why, patient, row.Cells.Text, isUnreadable);
        }
    }

    private ResultTable Survey(ChosenTable table, LoadRun run) =>
        new(table.File, ResultFields.Chosen(table.Choices, ofControls), run.Order.Reading, run.Cancel)
        {
            IsOfControls = ofControls,
        };

    // By assay, how many more results it needs before it has a baseline.
    private async Task<Func<AssayName, int>> ResultsLackingAsync(LoadRun run)
    {
        var baseline = ofControls ? 0 : run.Settings.Drift.BaselineResults;
        Dictionary<AssayName, int> stored = [];
        foreach (var assay in run.Pathways.Assays.Where(_ => baseline > 0 && run.Order.SeesStored))
        {
            stored[assay.Name] = await new StoredBefore(run.Database).CountAsync(assay, baseline, run.Cancel);
        }

        return name => baseline - stored.GetValueOrDefault(name);
    }
}
