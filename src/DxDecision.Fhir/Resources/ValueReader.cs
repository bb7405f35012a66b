using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads the code and <c>value[x]</c> of an Observation or of one of its components.</summary>
internal static class ValueReader
{
    public static Measurement Read(Node holder)
    {
        var coded = new Measurement { Codes = Elements.CodesOrText(holder["code"]) };
        var (measurement, problem) = UnreadableException.Catch((coded, holder), sent =>
            WithValue(sent.coded, sent.holder)
        );
        if (measurement is not null && NoteReader.Range(holder, measurement) is { } range)
        {
            return measurement with { Range = range };
        }

        return measurement
            ?? coded with
            {
                Problem =
                    problem?.Reason == Reasons.Unparsable ? problem with { Reason = Reasons.ValueUnreadable } : problem,
            };
    }

    private static Measurement WithValue(Measurement coded, Node holder)
    {
        if (Elements.Modifier(holder) is { } modifier)
        {
            return coded with { Problem = modifier };
        }

        if (holder["dataAbsentReason"].Exists)
        {
            return coded with
            {
                Problem = new(
                    Reasons.NoValue,
                    $"The lab gave no value: {Problem.Quote(Elements.Concept(holder["dataAbsentReason"]))}."
                ),
            };
        }

        var value = holder.Choice("value"u8);
        coded = coded with { Interpretation = Elements.Concept(holder["interpretation"]) };
        return !value.Exists
            ? coded
            : value.Name switch
            {
                "valueQuantity" => Quantity(coded, value),
                "valueInteger" or "valueDecimal" => coded with { Amount = Amount(value.Text, null) },
                "valueRange" => Range(Quantity(coded, value["low"]), Quantity(coded, value["high"])),
                "valueRatio" => Ratio(Quantity(coded, value["numerator"]), Quantity(coded, value["denominator"])),
                "valueCodeableConcept" or "valueCoding" => coded with { Answer = Elements.Concept(value) },
                "valueString" or "valueBoolean" or "valueCode" => coded with
                {
                    Answer = Elements.Cut(value.Text) is { } text ? Concept.Of(text) : null,
                },
                _ => throw new UnreadableException($"{Problem.Quote(value.Name)} is neither a number nor an answer."),
            };
    }

    private static Measurement Quantity(Measurement coded, Node quantity)
    {
        if (quantity.Exists && !quantity.IsObject)
        {
            throw new UnreadableException($"`{quantity.Name}` should be a Quantity.");
        }

        var unit = Elements.Cut(quantity["unit"].Text);
        var code = Elements.Cut(quantity["code"].Text);
        var system = quantity["system"].Text;
        var isUcum =
            system is null or "urn:oid:2.16.840.1.113883.6.8"
            || system.Contains("unitsofmeasure", StringComparison.OrdinalIgnoreCase)
            || system.Equals("UCUM", StringComparison.OrdinalIgnoreCase);
        return coded with
        {
            Amount = Amount(quantity["value"].Text, quantity["comparator"].Text),
            Unit = isUcum ? unit : unit ?? code,
            UnitCode = isUcum ? code : null,
        };
    }

    private static NumberRange? Amount(string? text, string? comparator)
    {
        if (text is null)
        {
            return null;
        }

        // A quoted number may carry its own bound.
        var digits = comparator is null ? text.TrimStart('<', '>', '=', '≤', '≥') : text;
        comparator ??= text[..^digits.Length];
        var (value, problem) = NumberText.Number(digits);
        return problem is not null
            ? throw new UnreadableException(problem)
            : NumberRange.Bounded(comparator, value.GetValueOrDefault())
                ?? throw new UnreadableException($"{Problem.Quote(comparator)} is not a comparator.");
    }

    private static Measurement Range(Measurement low, Measurement high)
    {
        if (low.Amount is null && high.Amount is null)
        {
            return low;
        }

        var range = new NumberRange(
            low.Amount?.Exact,
            low.Amount is not null,
            high.Amount?.Exact,
            high.Amount is not null
        );
        var units = new[] { low, high }
            .Where(end => (end.Unit ?? end.UnitCode) is not null)
            .DistinctBy(end => (end.Unit, end.UnitCode))
            .ToList();
        return range.IsEmpty || units.Count > 1 || (low.Amount?.Comparator ?? high.Amount?.Comparator) is not null
            ? throw new UnreadableException("A range needs plain ends, in order and in one unit.")
            : (units.FirstOrDefault() ?? low) with
            {
                Amount = range,
            };
    }

    private static Measurement Ratio(Measurement over, Measurement under)
    {
        static string? Over(string? top, string? bottom) => bottom is null or "1" ? top : $"{top}/{bottom}";

        return over.Amount is null || under.Amount?.Exact is not > 0
            ? throw new UnreadableException("A ratio needs a numerator, and a plain denominator above zero.")
            : over with
            {
                Per = under.Amount?.Exact,
                Unit = Over(over.Unit ?? over.UnitCode, under.Unit ?? under.UnitCode),
                UnitCode = Over(over.UnitCode ?? over.Unit, under.UnitCode ?? under.Unit),
            };
    }
}
