using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Tables.Times;

namespace DxDecision.Tables;

/// <summary>A row that confirms or refutes.</summary>
/// <param name="Patient">As it is written.</param>
internal sealed record OutcomeRow(string Patient, IntakeEntry Entry)
{
    /// <summary>The entry, as that of the stored patient whom the row means.</summary>
    public IntakeEntry About(string patient) =>
        Entry.Version is { } sent && sent.Patient != patient
            ? Entry with
            {
                Version = ResourceVersion.Of(sent.Source, sent.Type, sent.Id, sent.Stamp, patient, sent.Facts),
            }
            : Entry;
}

/// <summary>The rows that confirm or refute, and what each value of the outcome was taken for.</summary>
/// <param name="Notes">What was passed over.</param>
internal sealed record OutcomeRows(List<OutcomeRow> Rows, List<TruthValue> Values, List<string> Notes);

/// <summary>
/// A table of confirmed and refuted diagnoses, taken in as the Conditions that an EHR would have sent.
/// </summary>
internal sealed partial record OutcomeTable(string PatientColumn, string DateColumn, TruthColumn Outcome)
{
    private const int PatientPlace = 0;
    private const int DatePlace = 1;
    private const int OutcomePlace = 2;

    /// <summary>The whole file, or an error: a table with one unreadable row loads nothing.</summary>
    public OutcomeRows Read(TableFile file, Pathway pathway, ReadSettings reading, DateTimeOffset now)
    {
        var table = SavedTable.Read(file, [new(PatientColumn), new(DateColumn), new(Outcome.Name)]);
        var outcomes = Outcome.Read(table, OutcomePlace);
        if (outcomes.Assumed.Count > 1)
        {
            throw new UsageException(
                $"{file.Name} has several other outcomes, and not all may mean disease-free: "
                    + $"{TruthColumn.List(outcomes.Assumed)}. "
                    + "Say what each means with --disease-free or --unverified."
            );
        }

        var times = table.TimesIn(DatePlace, reading.Zone);
        List<OutcomeRow> rows = [];
        var roundedIds = new RoundedIds();
        foreach (var (row, truth) in table.Rows.Zip(outcomes.Truths).Where(pair => pair.Second != Truth.Unverified))
        {
            var patient = row.Cells[PatientPlace];
            if (patient.IsMissing)
            {
                throw table.Mistake(row, "The row names no patient.");
            }

            if (Identifiers.Whole(patient.Text) is null)
            {
                throw table.Mistake(row, RoundedIds.Advice);
            }

            roundedIds.Learn(patient.Text, row.Line);
            var condition = ConditionOf(pathway, patient.Text, Date(table, row, times, reading.Zone), truth);
            var entry = FhirReader.Read(Encoding.UTF8.GetBytes(condition.ToJsonString()), reading).Entries[0];
            if ((entry.Refusal ?? entry.Version?.Facts[0].Problem) is { } problem)
            {
                var isDate = problem.Reason == Reasons.TimeUnreadable;
                throw table.Mistake(row, isDate ? times.WhyUnreadable(row.Cells[DatePlace]) : problem.Detail);
            }

            if (ImplausibleTimes.IsAhead(entry.Version?.Facts[0].Time, now))
            {
                throw table.Mistake(row, $"{Problem.Quote(row.Cells[DatePlace].Text)} lies in the future.");
            }

            rows.Add(new(patient.Text, entry with { Slot = row.Line - 1 }));
        }

        if (roundedIds.Line is { } line)
        {
            throw table.Mistake(new(line, []), RoundedIds.Advice);
        }

        RefuseClash(table, rows.ConvertAll(row => row.Entry));
        return new(rows, outcomes.Values, table.Notes);
    }

    private static JsonObject ConditionOf(Pathway pathway, string patient, string date, Truth truth)
    {
        var code = pathway.Condition.Codes.OrderBy(candidate => candidate.Value.EndsWith('*')).First();
        var coding = new JsonObject { ["system"] = code.System, ["code"] = code.Value.TrimEnd('*') };
        return new()
        {
            ["resourceType"] = "Condition",
            ["id"] = StableId.Of("outcome", pathway.Id, patient, date),
            ["code"] = new JsonObject { ["coding"] = new JsonArray(coding) },
            ["verificationStatus"] = new JsonObject { ["text"] = truth == Truth.Diseased ? "confirmed" : "refuted" },
            ["subject"] = SubjectOf(patient),
            ["recordedDate"] = date,
        };
    }

    private static JsonObject SubjectOf(string patient)
    {
        if (patient.Split('|', 2) is [var system, var value])
        {
            var identifier = new JsonObject { ["system"] = system, ["value"] = value };
            return new() { ["identifier"] = identifier };
        }

        var hasType = patient.StartsWith("Patient/", StringComparison.Ordinal);
        return new() { ["reference"] = hasType ? patient : $"Patient/{patient}" };
    }

    private static void RefuseClash(SavedTable table, List<IntakeEntry> entries)
    {
        var clash = entries
            .GroupBy(entry => entry.Version!.Key)
            .FirstOrDefault(same => same.DistinctBy(entry => entry.Version!.Fingerprint).Count() > 1);
        if (clash is not null)
        {
            var patient = Problem.Quote(clash.First().Version!.Patient);
            throw new UsageException($"{table.File} both confirms and refutes the diagnosis of {patient} on one date.");
        }
    }

    // The text is part of the outcome's id, so an ISO 8601 date stays as it was written.
    private static string Date(SavedTable table, TableRow row, TableTimes times, TimeZoneInfo? zone)
    {
        var cell = row.Cells[DatePlace];
        if (cell.IsMissing)
        {
            throw table.Mistake(row, "The row has no date.");
        }

        if (Iso().IsMatch(cell.Text) && (table.Format.DateFormat is null || cell.IsTyped))
        {
            return cell.Text;
        }

        var time = times.Read(cell)?.Start ?? throw table.Mistake(row, times.WhyUnreadable(cell));
        var hasOwnOffset = zone is null && time.Offset != TimeSpan.Zero;
        var form = time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "s";
        return time.ToString(hasOwnOffset ? "yyyy-MM-dd'T'HH:mm:sszzz" : form, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(
        @"^[0-9]{4}-[0-9]{2}(-[0-9]{2}([T ][0-9]{2}:[0-9:.,]+)? ?(Z|[+-][0-9:]+)?)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Iso();
}
