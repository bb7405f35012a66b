using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Service.Common;
using DxDecision.Storage.Queries;
using DxDecision.Tables;

namespace DxDecision.Service.Learning;

/// <param name="Previous">The outcome that stood when the sheet was downloaded; null if the sheet does not say.</param>
internal sealed record SheetRow(int Line, string Case, string Outcome, string? Note, string? Previous)
{
    /// <summary>What it asks for. Null for a row that is as it was downloaded, which must not undo what was said since.</summary>
    public VerdictRequest? Against(StoredCase stored, string? by)
    {
        var hasNewNote =
            Note is not null && !stored.Verdicts.Any(verdict => verdict.Note?.Trim() == Note.TrimStart('\''));
        if (Outcome == Previous && !hasNewNote)
        {
            return null;
        }

        var standingNote = stored.Verdict?.Outcome?.Name() == Outcome ? stored.Verdict.Note : null;
        return new(Outcome, Note ?? standingNote, by, Previous);
    }
}

/// <summary>A review's queue as a table, which reviewers fill in and upload.</summary>
internal static class ReviewSheet
{
    // A spreadsheet would take an id of digits and one "e" for a number.
    private const string CasePrefix = "case-";

    private static readonly TableColumn[] Columns =
    [
        new("case"),
        new("outcome"),
        new("note", IsOptional: true),
        new("downloaded with", IsOptional: true),
    ];

    public static IEnumerable<object?[]> Rows(IEnumerable<CaseView> cases) =>
        [
            ["case", "patient", "identifier", "episodeStart", "outcome", "note", "downloaded with"],
            .. cases.Select(one =>
                new object?[]
                {
                    CasePrefix + one.Id,
                    one.Patient,
                    one.Identifier,
                    $"{one.EpisodeStart:yyyy-MM-dd HH:mm}Z",
                    one.Outcome?.Name(),
                    one.History?[^1].Note,
                    one.Outcome?.Name() ?? Reviews.NoVerdict,
                }
            ),
        ];

    /// <summary>The rows whose outcome has been filled in.</summary>
    public static List<SheetRow> Read(TableFile file)
    {
        List<SheetRow> rows = [];
        HashSet<string> cases = [];
        foreach (
            var row in new TableReader(file, Columns).Rows().Where(row => !row.IsAside && row.Cells[1].Text.Length > 0)
        )
        {
            ApiException Mistake(string why) => ApiException.BadRequest($"Line {row.Line}: {why} Nothing was taken.");
            string? Text(int column) => row.Cells[column].Text is { Length: > 0 } text ? text : null;

            var id = row.Cells[0].Text.Replace(CasePrefix, "", StringComparison.OrdinalIgnoreCase);
            var outcome = OutcomeOf(row.Cells[1].Text)
                ?? throw Mistake($"{Problem.Quote(row.Cells[1].Text)} is not diseased, disease-free or cannot-tell.");
            if (row.Flaw is not null || !cases.Add(id) || rows.Count >= Reviews.MostCases)
            {
                throw Mistake(row.Flaw ?? "The case is listed twice, or the sheet is too long.");
            }

            rows.Add(new(row.Line, id, outcome, Text(2), Text(3)));
        }

        return rows;
    }

    private static string? OutcomeOf(string text) =>
        Enum.GetValues<ReviewOutcome>()
            .Select(outcome => outcome.Name())
            .FirstOrDefault(name => name.Equals(text.Replace(' ', '-'), StringComparison.OrdinalIgnoreCase));
}
