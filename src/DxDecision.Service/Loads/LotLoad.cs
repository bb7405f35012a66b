using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Lots;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>Entries for the lot calendars.</summary>
internal sealed class LotLoad : ITableLoad
{
    private const int MaxShown = 200;

    public static TableField From { get; } =
        TableField.Column("from", "In use from", "from inusefrom start startdate since opened date time").Required();

    // In the order of LotTable.Column.
    private static readonly TableField[] Columns =
    [
        TableFields.Lot.Required(),
        From,
        TableFields.Device with
        {
            Help = "Without one, the change holds for all of them.",
        },
        TableField.Column(
            "by",
            "Recorded by",
            "by recordedby changedby operator user",
            "When you are signed in, your own name stands instead."
        ),
        TableField.Column("pathway", "Pathway", "pathway", "Only needed if two assays have the same id."),
        TableField.Column(
            "assay",
            "Assay",
            "test assay testcode code analyte testname",
            "Its id, its code or its title."
        ),
    ];

    /// <summary>For the command line: the file and the assay of rows that name none.</summary>
    public (string? Pathway, string? Test)? Named { get; init; }

    public IReadOnlyList<TableField> Fields(PathwaySet pathways) =>
        [
            .. Columns,
            new(FieldGroup.Meaning, "test", "Assay of the whole table", "For a table that has no column for it.")
            {
                Options =
                [
                    ("", "as its column says"),
                    .. pathways.Assays.Select(assay => ($"{assay.Name}", $"{assay.Title} ({assay.Name})")),
                ],
            },
            TableFields.DateFormat,
            TableFields.Encoding,
        ];

    public async Task<LoadReport> RunAsync(IReadOnlyList<ChosenTable> tables, LoadRun run)
    {
        List<string> warnings = [];
        List<(WatchedAssay Assay, LotNote Note)> changes = [.. tables.SelectMany(table => Read(table, run, warnings))];
        await run.BeginAsync(tables);

        var zone = run.Order.Reading.Zone ?? TimeZoneInfo.Utc;
        List<string[]> rows = [];
        var byAssay = changes.ToLookup(
            change => change.Assay,
            change => change.Note with { By = run.Order.Signer ?? change.Note.By }
        );
        foreach (var notes in byAssay)
        {
            var edits = await new LotBook(run.Database).LoadAsync(notes.Key, [.. notes], run.Order.Id, run.Cancel);
            run.Count($"lot changes of {notes.Key.Name}", edits.Count);
            rows.AddRange(
                edits.Select(edit =>
                    new[]
                    {
                        notes.Key.Title,
                        edit.After.Lot,
                        Shown(edit.After.From, zone),
                        edit.After.Device ?? "all",
                        Effect(edit, zone),
                    }
                )
            );
            warnings.AddRange(await UnknownAnalysersAsync(notes.Key, notes, run));
        }

        run.Account = run.Account with { Assays = [.. byAssay.Select(notes => notes.Key.Title).Take(MaxShown)] };
        var summary = $"{Wording.Count(rows.Count, "lot change")} of {Wording.Count(byAssay.Count, "assay")}";
        var verb = rows.Count == 1 ? "was" : "were";
        var title =
            rows.Count > MaxShown ? $"The first {MaxShown} changes, as they are read" : "The changes, as they are read";
        return new($"{summary} {(run.IsPreview ? "would be" : verb)} entered.")
        {
            Details =
            [
                $"Times are in {zone.Id}.",
                "A result that names no lot of its own takes the one in use at its time.",
            ],
            Warnings = warnings,
            Tables = [new(title, ["Assay", "Lot", "From", "Analyser", "In the calendar"], [.. rows.Take(MaxShown)])],
        };
    }

    private static string Shown(DateTimeOffset time, TimeZoneInfo zone) =>
        RowChanges.Shown(new(TimeZoneInfo.ConvertTime(time, zone)));

    private static string Effect(LotEdit edit, TimeZoneInfo zone) =>
        edit.Before switch
        {
            null => "new",
            _ when edit.ChangesNothing => "already there",
            var old when old.Lot == edit.After.Lot => $"moved from {Shown(old.From, zone)}",
            var old => $"replaces {old.Lot}",
        };

    // An entry for an analyser that no result names gives its lot to none.
    private static async Task<IEnumerable<string>> UnknownAnalysersAsync(
        WatchedAssay assay,
        IEnumerable<LotNote> notes,
        LoadRun run
    )
    {
        await new Sweep(run.Database, run.Catalog).FinishImportsAsync(run.Cancel);
        var (_, known) = await new LotResults(run.Database).EquipmentAsync([assay], null, run.Cancel);
        var others = known.Count == 0 ? "Its results name none." : $"Its results name {TruthColumn.List(known)}.";
        return from analyser in notes.Select(note => note.Device).OfType<string>().Except(known)
            select $"No result of {assay.Title} has come from the analyser {Problem.Quote(analyser)}, so its lots apply to none yet. {others}";
    }

    private List<(WatchedAssay Assay, LotNote Note)> Read(ChosenTable chosen, LoadRun run, List<string> notes)
    {
        var whole = run.Pathways.Assays.FirstOrDefault(assay => $"{assay.Name}" == chosen.Choices["test"])?.Name;
        var (pathway, test) = Named ?? (whole?.Pathway, whole?.Test);
        var layout = new LotTable([.. Columns.Select(field => chosen.Choices.Column(field.Name))], pathway, test);
        var table = layout.Open(chosen.File);
        notes.AddRange(table.Notes.Select(note => $"{table.File}: {note}"));
        return layout.Changes(table, run.Pathways, run.Order.Reading.Zone);
    }
}
