using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Service.Loads;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>A validation study, as <c>evaluate</c> reports on it.</summary>
internal static class StudyUpload
{
    private static readonly (string Column, string Cutoff)[] MarkerFields =
    [
        ("marker", "cutoff"),
        ("second", "second-cutoff"),
    ];

    public static IReadOnlyList<TableField> Fields { get; } =
    [
        TableField.Column("marker", "Result", "result value marker testresult score ct titre titer").Required(),
        TableFields.Outcome,
        TableField.Column("second", "Second result", "", "To compare with the first."),
        TableField.Column("by", "Split by", "", "Such as the site or the lot."),
        new(
            FieldGroup.Meaning,
            "cutoff",
            "Cutoff",
            "Such as 500, 1:80 or 2+. A result equal to it is positive. Answers need none."
        ),
        new(FieldGroup.Meaning, "second-cutoff", "Cutoff of the second result"),
        new(FieldGroup.Meaning, "low", "Positive results are")
        {
            Options = [("", "high values"), ("low", "low values, as of a Ct")],
        },
        .. TableFields.OutcomeMeanings,
        new(FieldGroup.Format, "positive", "The word for a positive result", "Only if it is not a usual one."),
        TableFields.Mark,
        TableFields.Missing,
        TableFields.Encoding,
    ];

    public static LoadReport Preview(StudyReport study)
    {
        var first = study.Markers[0];
        return new(
            $"The report would compare {Wording.Count(first.Cases, "patient")} with the disease and "
                + $"{first.Controls:N0} without."
        )
        {
            Details = [.. study.Markers.SelectMany(Account)],
            Warnings =
            [
                .. study
                    .Warnings.Concat(study.Markers.SelectMany(marker => marker.Warnings))
                    .Select(warning => warning.Detail),
            ],
            Tables = [ReportTable.OfTruths(study.Truth!.Values)],
        };
    }

    public static StudyReport Evaluate(ChosenTable table, DateOnly today)
    {
        var choices = table.Choices;
        var direction = choices["low"] is null ? Direction.High : Direction.Low;
        var markers =
            from field in MarkerFields
            let column = choices.Column(field.Column)
            where column != TableColumn.Absent
            select new MarkerChoice(column.Name, Cutoff(choices, field.Cutoff), direction, choices["positive"]);
        var stratum = choices.Column("by") is var by && by != TableColumn.Absent ? by.Name : null;
        var study = new Study(new() { Stratified = stratum is not null }, new())
        {
            Date = today,
            Direction = direction,
        };

        var report = new StudyTable(choices.Truth, [.. markers], stratum).Evaluate(table.File, study);
        MarkerReport Reworded(MarkerReport marker) =>
            marker with
            {
                Warnings =
                [
                    .. marker.Warnings.Select(warning =>
                        warning with
                        {
                            Detail = TableQuestion.Reword(warning.Detail, choices.Fields),
                        }
                    ),
                ],
            };

        return report with
        {
            Markers = [.. report.Markers.Select(Reworded)],
        };
    }

    private static IEnumerable<string> Account(MarkerReport marker)
    {
        var positive = (marker.Cutoff, marker.Accuracy) switch
        {
            ({ } cutoff, _) => $"Positive is {cutoff}.",
            (_, not null) => "The results are positive or negative as they are written.",
            _ => "With no cutoff, the report shows what each one would do.",
        };
        return StudyAccount
            .Skipped(marker)
            .Prepend(positive)
            .Select(sentence => $"Column {Problem.Quote(marker.Marker)}. {sentence}");
    }

    private static string? Cutoff(TableChoices choices, string field) =>
        choices[field] is { } typed && TypedText.Doubt(typed) is { } doubt
            ? throw new UsageException($"{doubt} Mend --{field}.")
            : choices[field];
}
