using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Fhir;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Studies;

/// <summary>A table of confirmed and refuted diagnoses, taken in as the Conditions that an EHR would have sent.</summary>
/// <param name="Truth">Null for a column <c>outcome</c> in plain words.</param>
internal sealed record OutcomeTable(
    string PatientColumn,
    string DateColumn,
    TruthColumn? Truth,
    string? DateFormat,
    string? Sheet
)
{
    /// <summary>The whole file, or an error: a table with one unreadable row loads nothing.</summary>
    public List<IntakeEntry> Read(string file, Pathway pathway, ReadSettings reading)
    {
        var table = SavedTable.Read(file, [PatientColumn, DateColumn, Truth?.Name ?? "outcome"], Sheet);
        var (truths, others) = Truth?.Read(table, 2) ?? ([.. table.Rows.Select(row => Outcome(table, row))], []);
        if (others.Count > 1)
        {
            throw new UsageException(
                $"{file} has several other outcomes, and not all may mean disease-free: {string.Join(", ", others.Take(10).Select(Problem.Quote))}. Empty the undecided ones."
            );
        }

        var code = pathway.Condition.Codes.OrderBy(candidate => candidate.Value.EndsWith('*')).First();
        List<IntakeEntry> entries = [];
        foreach (
            var (row, truth) in table.Rows.Zip(truths).Where(pair => pair.Second != Core.Assessments.Truth.Unverified)
        )
        {
            var (patient, date) = (
                row.Cells[0].IsMissing ? throw table.Mistake(row, "The row names no patient.") : row.Cells[0].Text,
                Date(table, row)
            );
            var condition = new JsonObject
            {
                ["resourceType"] = "Condition",
                ["id"] = StableId.Of("outcome", pathway.Id, patient, date),
                ["code"] = new JsonObject
                {
                    ["coding"] = new JsonArray(
                        new JsonObject { ["system"] = code.System, ["code"] = code.Value.TrimEnd('*') }
                    ),
                },
                ["verificationStatus"] = new JsonObject
                {
                    ["text"] = truth == Core.Assessments.Truth.Diseased ? "confirmed" : "refuted",
                },
                ["subject"] = patient.Split('|', 2) is [var system, var value]
                    ? new JsonObject
                    {
                        ["identifier"] = new JsonObject { ["system"] = system, ["value"] = value },
                    }
                    : new JsonObject
                    {
                        ["reference"] = patient.StartsWith("Patient/", StringComparison.Ordinal)
                            ? patient
                            : $"Patient/{patient}",
                    },
                ["recordedDate"] = date,
            };
            var entry = FhirReader.Read(Encoding.UTF8.GetBytes(condition.ToJsonString()), reading).Entries[0];
            entries.Add(
                (entry.Refusal ?? entry.Version?.Facts[0].Problem) is not { } problem
                    ? entry with
                    {
                        Slot = row.Line - 1,
                    }
                    : throw table.Mistake(
                        row,
                        problem.Reason == Reasons.TimeUnreadable
                            ? $"{Problem.Quote(date)} is not a date such as 2026-03-01. Give its form with --date-format, as in dd/MM/yyyy."
                            : problem.Detail
                    )
            );
        }

        return
            entries
                .GroupBy(entry => entry.Version!.Key)
                .FirstOrDefault(same => same.DistinctBy(entry => entry.Version!.Fingerprint).Count() > 1)
                is { } clash
            ? throw new UsageException(
                $"{file} both confirms and refutes the diagnosis of {Problem.Quote(clash.First().Version!.Patient)} on one date."
            )
            : entries;
    }

    private static Truth Outcome(SavedTable table, TableRow row) =>
        (row.Cells[2].Text.ToLowerInvariant(), MarkerColumn.Meaning(row.Cells[2])) switch
        {
            _ when row.Cells[2].IsMissing || row.Cells[2].Text == "-" => Core.Assessments.Truth.Unverified,
            ("confirmed" or "1", _) or (_, Answer.Positive) => Core.Assessments.Truth.Diseased,
            ("refuted" or "0", _) or (_, Answer.Negative) => Core.Assessments.Truth.DiseaseFree,
            _ => throw table.Mistake(
                row,
                $"The outcome {Problem.Quote(row.Cells[2].Text)} is neither confirmed nor refuted. Name the value that means diseased with --truth."
            ),
        };

    private string Date(SavedTable table, TableRow row) =>
        row.Cells[1].Text.Length < 6 ? throw table.Mistake(row, "The row has no full date.")
        : DateFormat is null || row.Cells[1].IsTyped ? row.Cells[1].Text
        : DateTime.TryParseExact(
            row.Cells[1].Text,
            DateFormat,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var date
        )
            ? date.ToString(date.TimeOfDay == default ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture)
        : throw table.Mistake(row, $"{Problem.Quote(row.Cells[1].Text)} is not a date of the form {DateFormat}.");
}
