using System.Globalization;
using System.Text;
using CsvHelper;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Service.Common;

namespace DxDecision.Service.Views;

/// <summary>CSV that is safe to open in a spreadsheet.</summary>
internal static class Csv
{
    /// <summary>The report as JSON or, with <c>format=csv</c>, its rows as a download.</summary>
    public static IResult Or<T>(T report, string? format, string name, Func<IEnumerable<object?[]>> rows) =>
        format switch
        {
            null or "json" => TypedResults.Ok(report),
            "csv" => TypedResults.File(Write(rows()), "text/csv; charset=utf-8", $"{name}.csv"),
            _ => throw ApiException.BadRequest("`format` must be json or csv."),
        };

    /// <summary>One row for all results, and one for each stratum.</summary>
    public static IEnumerable<object?[]> Accuracy(AccuracyReport whole)
    {
        static IEnumerable<(string Name, object? Value)> Columns(AccuracyReport report) =>
            [
                ("stratum", report.Key ?? "all"),
                ("tp", report.Counts.Tp),
                ("fp", report.Counts.Fp),
                ("fn", report.Counts.Fn),
                ("tn", report.Counts.Tn),
                ("unverifiedPositive", report.Counts.UnverifiedPositive),
                ("unverifiedNegative", report.Counts.UnverifiedNegative),
                ("indeterminate", report.Counts.Indeterminate),
                .. MeasureList
                    .Of(report)
                    .SelectMany(measure =>
                        new (string, object?)[]
                        {
                            (measure.Name, measure.Value.Value),
                            ($"{measure.Name}Lower", measure.Value.Lower),
                            ($"{measure.Name}Upper", measure.Value.Upper),
                        }
                    ),
                ("warnings", string.Join(' ', report.Warnings.Select(warning => warning.Code))),
                ("maturing", report.Maturing),
                ("sensitivityBoundsLower", report.Bounds.Sensitivity.Lower),
                ("sensitivityBoundsUpper", report.Bounds.Sensitivity.Upper),
                ("specificityBoundsLower", report.Bounds.Specificity.Lower),
                ("specificityBoundsUpper", report.Bounds.Specificity.Upper),
                ("sensitivityVerdict", report.Verdict.Sensitivity.Name()),
                ("specificityVerdict", report.Verdict.Specificity.Name()),
                ("reviewedSensitivity", report.Reviewed?.Sensitivity.Value),
                ("reviewedSensitivityLower", report.Reviewed?.Sensitivity.Lower),
                ("reviewedSensitivityUpper", report.Reviewed?.Sensitivity.Upper),
                ("reviewedSpecificity", report.Reviewed?.Specificity.Value),
                ("reviewedSpecificityLower", report.Reviewed?.Specificity.Lower),
                ("reviewedSpecificityUpper", report.Reviewed?.Specificity.Upper),
            ];

        return
        [
            [.. Columns(whole).Select(column => column.Name)],
            .. (whole.Strata ?? [])
                .Prepend(whole)
                .Select(report => Columns(report).Select(column => column.Value).ToArray()),
        ];
    }

    public static byte[] Write(IEnumerable<object?[]> rows)
    {
        using var buffer = new MemoryStream();

        // The byte-order mark tells Excel that this is UTF-8.
        using (var text = new StreamWriter(buffer, new UTF8Encoding(encoderShouldEmitUTF8Identifier: true)))
        using (var csv = new CsvWriter(text, CultureInfo.InvariantCulture))
        {
            foreach (var row in rows)
            {
                foreach (var cell in row)
                {
                    csv.WriteField(
                        cell is string words ? Defused(words) : Convert.ToString(cell, CultureInfo.InvariantCulture),
                        shouldQuote: cell is string
                    );
                }

                csv.NextRecord();
            }
        }

        return buffer.ToArray();
    }

    // Text that a spreadsheet would run as a formula gets an apostrophe: at its start, and after a semicolon, which is
    // where a spreadsheet in much of Europe starts a new cell. Negative numbers are not text, and stay numbers.
    private static string Defused(string text) =>
        string.Join(
            ';',
            text.Split(';')
                .Select(part =>
                    part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{part}" : part
                )
        );
}
