using System.Globalization;
using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Lots;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>Entries for the lot calendars, as <c>import --lots</c> loads them.</summary>
internal sealed class LotUpload(Settings settings, LotBook book) : IUploadJob
{
    private const int MaxShown = 200;

    // In the order of LotTable.Column.
    private static readonly UploadField[] Columns =
    [
        SharedFields.Lot.Required(),
        UploadField.Column("from", "In use from", "from inusefrom start startdate since opened date time").Required(),
        SharedFields.Device with
        {
            Help = "Without one, the change holds for all of them.",
        },
        UploadField.Column(
            "by",
            "Recorded by",
            "by recordedby changedby operator user",
            "When you are signed in, your own name stands instead."
        ),
        UploadField.Column("pathway", "Pathway", "pathway", "Only needed if two assays have the same id."),
        UploadField.Column("assay", "Assay", "test assay testcode code analyte"),
    ];

    public IReadOnlyList<UploadField> Fields(PathwaySet pathways, ClaimsPrincipal caller) =>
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
            SharedFields.DateFormat,
            SharedFields.Encoding,
        ];

    public async Task<UploadReport> PreviewAsync(UploadRequest request, CancellationToken cancel)
    {
        var (changes, notes) = Read(request);
        var zone = request.Reading(settings).Zone ?? TimeZoneInfo.Utc;
        List<string[]> rows = [];
        foreach (var own in changes.GroupBy(change => change.Assay, change => change.Note))
        {
            var stored = await book.ListAsync(own.Key, cancel);
            foreach (var note in own)
            {
                var earlier = stored.Find(row => row.From == note.From && row.Device == note.Device)?.Lot;
                var from = TimeZoneInfo
                    .ConvertTime(note.From, zone)
                    .ToString("d MMM yyyy HH:mm", CultureInfo.InvariantCulture);
                rows.Add([own.Key.Title, note.Lot, from, note.Device ?? "all", Effect(note.Lot, earlier)]);
            }
        }

        var title =
            rows.Count > MaxShown ? $"The first {MaxShown} changes, as they are read" : "The changes, as they are read";
        return new($"{Summary(changes)} would be entered.")
        {
            Details =
            [
                $"Times are in {zone.Id}.",
                "A result that names no lot of its own takes the one in use at its time.",
            ],
            Warnings = notes,
            Tables = [new(title, ["Assay", "Lot", "From", "Analyser", "In the calendar"], [.. rows.Take(MaxShown)])],
        };
    }

    public async Task<UploadReport> ConfirmAsync(UploadRequest request, CancellationToken cancel)
    {
        var (changes, notes) = Read(request);
        foreach (var own in changes.GroupBy(change => change.Assay, change => change.Note))
        {
            await book.AddAsync(
                own.Key,
                [.. own.Select(note => note with { By = request.Caller.Identity?.Name ?? note.By })],
                cancel
            );
        }

        return new($"{Summary(changes)} {(changes.Count == 1 ? "was" : "were")} entered.") { Warnings = notes };
    }

    private static string Effect(string lot, string? earlier) =>
        earlier switch
        {
            null => "new",
            _ when earlier == lot => "already there",
            _ => $"replaces {earlier}",
        };

    private static string Summary(List<(WatchedAssay Assay, LotNote Note)> changes) =>
        $"{Wording.Count(changes.Count, "lot change")} of "
        + $"{Wording.Count(changes.DistinctBy(change => change.Assay).Count(), "assay")}";

    private (List<(WatchedAssay Assay, LotNote Note)> Changes, List<string> Notes) Read(UploadRequest request)
    {
        var chosen = request.Pathways.Assays.FirstOrDefault(assay => $"{assay.Name}" == request.Choices["test"])?.Name;
        var layout = new LotTable(
            [.. Columns.Select(field => request.Choices.Column(field.Name))],
            chosen?.Pathway,
            chosen?.Test
        );
        var table = layout.Open(request.File);
        var changes = layout.Changes(table, request.Pathways, request.Reading(settings).Zone);
        return ([.. changes.DistinctBy(change => (change.Assay, change.Note.From, change.Note.Device))], table.Notes);
    }
}
