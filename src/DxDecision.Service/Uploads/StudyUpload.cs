using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Service.Configuration;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>A validation study, as <c>evaluate</c> reports on it. Nothing is ever stored.</summary>
internal sealed class StudyUpload(Settings settings, TimeProvider clock) : IUploadJob
{
    private static readonly (string Column, string Cutoff)[] MarkerFields =
    [
        ("marker", "cutoff"),
        ("second", "second-cutoff"),
    ];

    public IReadOnlyList<UploadField> Fields(PathwaySet pathways, ClaimsPrincipal caller) =>
        [
            UploadField.Column("marker", "Result", "result value marker testresult score ct titre titer").Required(),
            SharedFields.Outcome,
            UploadField.Column("second", "Second result", "", "To compare with the first."),
            UploadField.Column("by", "Split by", "", "Such as the site or the lot."),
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
            .. SharedFields.OutcomeMeanings,
            new(FieldGroup.Format, "positive", "The word for a positive result", "Only if it is not a usual one."),
            SharedFields.Mark,
            SharedFields.Missing,
            SharedFields.Encoding,
        ];

    public Task<UploadReport> PreviewAsync(UploadRequest request, CancellationToken cancel)
    {
        var study = Evaluate(request);
        var first = study.Markers[0];
        var report = new UploadReport(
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
        return Task.FromResult(report);
    }

    public Task<UploadReport> ConfirmAsync(UploadRequest request, CancellationToken cancel) =>
        Task.FromResult(new UploadReport("Validation study") { Study = Evaluate(request) });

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

    private static string? Cutoff(UploadChoices choices, string field) =>
        choices[field] is { } typed && TypedText.Doubt(typed) is { } doubt
            ? throw new UsageException($"{doubt} Mend --{field}.")
            : choices[field];

    private StudyReport Evaluate(UploadRequest request)
    {
        var choices = request.Choices;
        var direction = choices["low"] is null ? Direction.High : Direction.Low;
        var markers =
            from field in MarkerFields
            let column = choices.Column(field.Column)
            where column != TableColumn.Absent
            select new MarkerChoice(column.Name, Cutoff(choices, field.Cutoff), direction, choices["positive"]);
        var stratum = choices.Column("by") is var by && by != TableColumn.Absent ? by.Name : null;
        var today = TimeZoneInfo.ConvertTime(clock.GetUtcNow(), request.Reading(settings).Zone ?? TimeZoneInfo.Utc);
        var study = new Study(new() { Stratified = stratum is not null }, new())
        {
            Date = DateOnly.FromDateTime(today.DateTime),
            Direction = direction,
        };

        var report = new StudyTable(choices.Truth, [.. markers], stratum).Evaluate(request.File, study);
        MarkerReport Reworded(MarkerReport marker) =>
            marker with
            {
                Warnings =
                [
                    .. marker.Warnings.Select(warning =>
                        warning with
                        {
                            Detail = UploadQuestion.Reword(warning.Detail, choices.Fields),
                        }
                    ),
                ],
            };

        return report with
        {
            Markers = [.. report.Markers.Select(Reworded)],
        };
    }
}
