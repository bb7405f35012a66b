using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Loads;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>Confirmed and refuted diagnoses.</summary>
internal sealed class OutcomeLoad : ITableLoad
{
    public const string PathwayField = "pathway";
    private const int MostChangesTold = 100;

    private static readonly TableField Date = TableField
        .Column(
            "date",
            "Date of the diagnosis",
            "date diagnosisdate dateofdiagnosis outcomedate recordeddate diagnosed time datum"
        )
        .Required();

    private static readonly Problem Ambiguous = new(
        Reasons.PatientAmbiguous,
        "Several patients have this number. Search for it in the console, and write the id of the right one."
    );

    /// <summary>For the command line, whose options can say more than the form's fields.</summary>
    public TruthColumn? Truth { get; init; }

    public IReadOnlyList<TableField> Fields(PathwaySet pathways) =>
        [
            TableFields.Patient,
            Date,
            TableFields.Outcome,
            new(
                FieldGroup.Meaning,
                PathwayField,
                "Disease",
                "The pathway whose diagnosis the table confirms or refutes."
            )
            {
                IsRequired = true,
                Options = [.. pathways.All.Select(pathway => (pathway.Id, pathway.Title))],
            },
            .. TableFields.OutcomeMeanings,
            TableFields.DateFormat,
            TableFields.Encoding,
        ];

    public async Task<LoadReport> RunAsync(IReadOnlyList<ChosenTable> tables, LoadRun run)
    {
        List<OutcomeRows> read = [.. tables.Select(table => Read(table, run))];
        await new Sweep(run.Database, run.Catalog).FinishImportsAsync(run.Cancel);
        var people = await new StoredBefore(run.Database).PeopleAsync(
            read.SelectMany(table => table.Rows, (_, row) => row.Patient),
            run.Cancel
        );
        var entries = read.ConvertAll(table =>
            table.Rows.ConvertAll(row => EntryOf(row, people[row.Patient], run.Order.Reading))
        );
        List<ResourceVersion> versions =
        [
            .. entries.SelectMany(own => own).Select(entry => entry?.Version).OfType<ResourceVersion>(),
        ];
        await run.Order.Concerns([.. versions.Select(version => version.Patient!).Distinct()]);

        // The preview and the load both ask this before anything is stored, so they cannot disagree.
        var use = await new Rehearsal(run.Database, run.Pathways).OutcomeUseAsync(versions, run.Cancel);
        await run.BeginAsync(tables);
        List<string> changes = [];
        foreach (var (index, table) in tables.Index())
        {
            changes.AddRange(
                await TakeAsync(
                    [.. read[index].Rows.Zip(entries[index])],
                    LoadPlace.OfTable(index, table.File.Name),
                    run
                )
            );
        }

        var days = versions.Select(version => version.Facts[0].When.Day).ToList();
        run.Account = days.Count == 0 ? run.Account : run.Account with { From = days.Min(), To = days.Max() };
        var count = read.Sum(table => table.Rows.Count);
        var report = new LoadReport($"The table's {Wording.Count(count, "outcome")} went to the store.")
        {
            Details = ["To see which outcomes verify a patient's results, you need the right read-patients."],
            Warnings =
            [
                .. read.Zip(tables)
                    .SelectMany(pair => pair.First.Notes, (pair, note) => $"{pair.Second.File.Name}: {note}"),
            ],
            Tables = [ReportTable.OfTruths(read.SelectMany(table => table.Values))],
            HasEffect = versions.Count > 0,
        };

        // Whether an outcome verifies anything tells whether the patient was tested, and what is known of them.
        return run.Order.SeesStored
            ? WithUse(
                report with
                {
                    Warnings = [.. report.Warnings, .. changes.Take(MostChangesTold)],
                },
                count,
                run.Outcomes.Check(use),
                run
            )
            : report;
    }

    // The table's own id stands where a patient has it. Otherwise its number is matched as the console's search matches.
    private static IntakeEntry? EntryOf(
        OutcomeRow row,
        IEnumerable<(string Matched, string Patient)> matches,
        ReadSettings reading
    )
    {
        var space = reading.PatientNamespace is null ? "" : $"{reading.PatientNamespace}:";
        var own = matches.Where(match => match.Matched.StartsWith(space, StringComparison.Ordinal)).ToList();
        var isOwnId = own.Exists(match => match.Patient == row.Entry.Version?.Patient);
        return own.Select(match => match.Patient).Distinct().ToList() switch
        {
            _ when isOwnId => row.Entry,
            [] => row.Entry,
            [var only] => row.About(only),
            _ => null,
        };
    }

    // Gives a sentence for each row that changes a stored outcome.
    private static async Task<List<string>> TakeAsync(
        List<(OutcomeRow Row, IntakeEntry? Entry)> rows,
        LoadPlace place,
        LoadRun run
    )
    {
        foreach (var (row, _) in rows.Where(pair => pair.Entry is null))
        {
            run.Count($"{IntakeOutcome.Refused.Name()} ({Ambiguous.Reason})");
            run.LeaveOut(place, row.Entry.Slot + 1, Ambiguous, null, row.Patient, isFailure: true);
        }

        List<string> changes = [];
        var done = 0.0;
        foreach (var batch in rows.Select(pair => pair.Entry).OfType<IntakeEntry>().Chunk(LoadRun.RowsPerBatch))
        {
            // Whether an outcome counts is known only when it is checked against the episodes, so here it is "stored".
            foreach (var outcome in await run.SubmitAsync(batch))
            {
                run.Note(
                    outcome,
                    place,
                    () => "",
                    outcome.Outcome == IntakeOutcome.Counted ? IntakeOutcome.Stored.Name() : null
                );
                if (
                    outcome is { Replaced.Facts: [ConditionFact was], Entry.Version.Facts: [ConditionFact now] }
                    && was.Verification != now.Verification
                )
                {
                    changes.Add(
                        $"{place.Label} {outcome.Entry.Slot + 1}: It changes a stored outcome from {was.Verification.Name()} to {now.Verification.Name()}."
                    );
                }
            }

            done += batch.Length;
            await run.Order.Progress(done / rows.Count);
        }

        return changes;
    }

    private static LoadReport WithUse(LoadReport report, int count, OutcomeCheck check, LoadRun run)
    {
        List<string> details =
        [
            "An outcome that verifies nothing is stored all the same, and counts if its results come later.",
        ];
        if (run.Account.Counts.GetValueOrDefault(IntakeOutcome.Duplicate.Name()) is > 0 and var known)
        {
            details.Add($"Already stored, or repeated in the file: {Wording.Count(known, "row")}.");
        }

        var verb = run.IsPreview ? "would verify" : "verified";
        return report with
        {
            Headline = $"{check.Verifying:N0} of {Wording.Count(count, "outcome")} {verb} a patient's results.",
            Details = details,
            Check = check,
        };
    }

    private OutcomeRows Read(ChosenTable table, LoadRun run)
    {
        var choices = table.Choices;
        var layout = new OutcomeTable(
            choices.Column(TableFields.Patient.Name).Name,
            choices.Column(Date.Name).Name,
            Truth is null ? choices.Truth : Truth with { Name = choices.Truth.Name }
        );
        var pathway = run.Pathways.Find(choices[PathwayField]!)
            ?? throw new UsageException("The pathway is no longer active.");
        return layout.Read(table.File, pathway, run.Order.Reading, run.Database.Now);
    }
}
