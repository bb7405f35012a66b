using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Tables.Results;

/// <summary>The columns of a table of results. In one of controls, the first holds the level.</summary>
internal enum ResultColumn
{
    Patient,
    Time,
    Code,
    Value,
    Unit,
    Lot,
    Device,
    Class,
    Ward,
    Sex,
    Age,
    Flag,
    Range,
    Comment,
    Specimen,
    Visit,
    Site,
    ControlLot,
    Target,
    Sd,
    Calibration,
    Date,
    Name,
    Status,
    RangeLow,
    RangeHigh,
}

/// <summary>
/// What one row of a table of results says, as far as that needs no other row. What is unknown is null.
/// </summary>
internal sealed partial class ResultCells(TableRow row)
{
    public const int LabelLength = 120;
    private const int MaxAge = 130;

    public int Line => row.Line;

    /// <summary>Why the row is no result, whatever its time and value.</summary>
    public string? Flaw =>
        row switch
        {
            { Flaw: { } flaw } => flaw,
            _ when Patient is null => "The row names no patient, or no level of a control.",
            _ when Patient.Equals("unknown", StringComparison.OrdinalIgnoreCase) => "The row's patient is not known.",
            _ when Identifiers.Whole(Patient) is null => RoundedIds.Advice,
            _ when Patient.Length > FhirLimits.IdLength => $"A patient's id may have {FhirLimits.IdLength} characters.",

            // Not IsMissing, because NA is sodium.
            _ when this[ResultColumn.Code].Text.Length == 0 => "The row has no code.",
            _ when Array.Exists(row.Cells, cell => cell.Text.Contains('\0', StringComparison.Ordinal)) =>
                "The row holds a zero byte.",
            _ => null,
        };

    public string? Patient =>
        Stated(ResultColumn.Patient) is { } id && id.StartsWith("Patient/", StringComparison.Ordinal)
            ? id["Patient/".Length..]
            : Stated(ResultColumn.Patient);

    public Code Code => TableCodes.Parse(this[ResultColumn.Code].Text);

    // The intake report sets " / " between a unit's text and its code.
    public string? Unit => Label(ResultColumn.Unit)?.Replace(" / ", "/", StringComparison.Ordinal);

    public CareSetting? Setting =>
        (Label(ResultColumn.Class), Label(ResultColumn.Ward)) switch
        {
            (null, null) => null,
            var (patientClass, ward) => new(patientClass, ward),
        };

    public Sex? Sex =>
        this[ResultColumn.Sex].Text.ToUpperInvariant() switch
        {
            "F" or "FEMALE" or "W" or "WOMAN" => Core.Facts.Sex.Female,
            "M" or "MALE" or "MAN" => Core.Facts.Sex.Male,
            "O" or "OTHER" or "X" or "D" => Core.Facts.Sex.Other,
            _ => null,
        };

    /// <summary>A row without one is final, and so is one whose status is not understood.</summary>
    public RowStatus Status => RowStatuses.Of(Stated(ResultColumn.Status)) ?? RowStatus.Final;

    /// <summary>The specimen's or the accession's number.</summary>
    public string? Specimen => Identifiers.Whole(Label(ResultColumn.Specimen));

    /// <summary>The cells that are not empty, parted by tabs.</summary>
    public string Text =>
        string.Join(
            '\t',
            row.Cells.Where(cell => cell.Text.Length > 0)
                .Select(cell => string.Concat(Problem.Cut(cell.Text, LabelLength).Where(c => !char.IsControl(c))))
        );

    public int? Age
    {
        get
        {
            var years = Years().Match(this[ResultColumn.Age].Text).Groups["years"];
            int? age = years.Success ? int.Parse(years.ValueSpan, CultureInfo.InvariantCulture) : null;
            return age <= MaxAge ? age : null;
        }
    }

    public Cell this[ResultColumn column] => row.Cells[(int)column];

    /// <summary>It is a number, a bound or an answer, and no remark.</summary>
    public static bool IsResult(string value) =>
        value.TrimStart('<', '>', '=', '≤', '≥', '-', ' ') is [>= '0' and <= '9', ..]
        || YesOrNo.Meaning(value) is Answer.Positive or Answer.Negative;

    public string? Label(ResultColumn column) => Stated(column) is { } text ? Problem.Cut(text, LabelLength) : null;

    /// <summary>The columns that say something which is not understood.</summary>
    public IEnumerable<ResultColumn> Ignored()
    {
        if (Sex is null && Stated(ResultColumn.Sex)?.ToUpperInvariant() is not (null or "U" or "UNKNOWN"))
        {
            yield return ResultColumn.Sex;
        }

        if (Age is null && Stated(ResultColumn.Age) is not null)
        {
            yield return ResultColumn.Age;
        }

        if (Stated(ResultColumn.Status) is { } status && RowStatuses.Of(status) is null)
        {
            yield return ResultColumn.Status;
        }
    }

    public string? Stated(ResultColumn column) =>
        this[column] is { IsMissing: false, Text: not "-" and var text } ? text : null;

    [GeneratedRegex(
        @"^(?<years>[0-9]{1,3})([.,][0-9]+)?\s*(y|yrs?|years?|a)?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Years();
}
