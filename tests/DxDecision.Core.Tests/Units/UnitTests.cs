using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;
using static DxDecision.Testing.OneResult;

namespace DxDecision.Core.Tests.Units;

/// <summary>Conversion from the unit that a lab sent to the one that the pathway names.</summary>
public class UnitTests
{
    [Theory]
    [InlineData("ug/L", "mcg/L", "5")]
    [InlineData("ug/L", "µg/l", "5")]
    [InlineData("ug/L", "μg/L", "5")]
    [InlineData("ug/L", "NG/ML", "5")]
    [InlineData("ug/L", "mg/L", "5000")]
    [InlineData("ug/L", "ug.L-1", "5")]
    [InlineData("g/L", "gm/dL", "50")]
    [InlineData("g/L", "grams per deciliter", "50")]
    [InlineData("10*9/L", "K/ul", "5")]
    [InlineData("10*9/L", "x10e3/uL", "5")]
    [InlineData("10*9/L", "x10^9/L", "5")]
    [InlineData("10*9/L", "×10⁹/L", "5")]
    [InlineData("10*9/L", "cells/mm3", "0.005")]
    [InlineData("10*12/L", "M/uL", "5")]
    [InlineData("umol/L", "mM", "5000")]
    [InlineData("m[IU]/L", "uIU/mL", "5")]
    [InlineData("U/L", "ukat/L", "300")]
    [InlineData("mg/d", "mg/24 h", "5")]
    [InlineData("mL/h", "mL/min", "300")]
    [InlineData("Cel", "Cel", "5")]
    [InlineData("%", "L/L", "500")]
    public void Units_convert_exactly_as_labs_spell_them(string unit, string sent, string five) =>
        Assert.Equal($"{five} {unit}", ReadFive(unit, sent));

    [Theory]
    [InlineData("Cel", "mg")]
    [InlineData("ug/L", "nmol/L")]
    [InlineData("10*9/L", "mmol/L")]
    [InlineData("[IU]/L", "/uL")]
    [InlineData("[IU]/L", "U/L")]
    [InlineData("mmol/L", "mEq/L")]
    [InlineData("{copies}/mL", "{Log_copies}/mL")]
    [InlineData("%", "mmol/mol")]
    [InlineData("ug/L", "m99999")]
    public void Units_never_convert_across_kinds(string unit, string sent) =>
        Assert.Equal("unit-mismatch", ReadFive(unit, sent));

    [Theory]
    [InlineData("", "'unit': 'mg/L', 'code': 'ug/L'", "unit-contradictory")]
    [InlineData("trust: code,", "'unit': 'mg/L', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("trust: unit,", "'unit': 'mg/L', 'code': 'ug/L'", "5000 ug/L")]
    [InlineData("", "'unit': 'ng/mL', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("", "'unit': 'Mikrogramm je Liter', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("", "'unit': 'mg/L', 'system': 'http://snomed.info/sct', 'code': '258796002'", "5000 ug/L")]
    [InlineData("factors: { pmol/L: 0.445 },", "'unit': 'nmol/L'", "2225 ug/L")]
    public void A_unit_that_contradicts_itself_counts_only_if_the_pathway_says_how(
        string keys,
        string unit,
        string expected
    ) =>
        Assert.Equal(
            expected,
            Read($"{keys} unit: ug/L, cutoff: {{ from: 1 }}", $"{{ 'valueQuantity': {{ 'value': 5, {unit} }} }}")
        );

    [Theory]
    [InlineData("", "48065-7", "ug{FEU}/mL", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "mg/L FEU", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "ug/mL", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "ug{DDU}/mL", "unit-contradictory")]
    [InlineData("", "48065-7", "ug/mL D-dimer units", "unit-contradictory")]
    [InlineData("", "48066-5", "ug/mL", "unit-mismatch")]
    [InlineData("", "urn:t|x", "ug/mL (DDU)", "unit-mismatch")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48066-5", "ug/mL", "600 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48065-7", "ug/mL", "300 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48065-7", "ug/mL DDU", "unit-contradictory")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 }, trust: unit,", "48065-7", "ug/mL DDU", "600 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 }, trust: code,", "48065-7", "ug/mL DDU", "300 ng{FEU}/mL")]
    [InlineData("factors: { ug/mL: 1000 },", "48066-5", "ug/mL", "unit-mismatch")]
    public void Feu_and_ddu_are_never_mixed_up(string keys, string code, string unit, string expected) =>
        Assert.Equal(
            expected,
            Read(
                $"{keys} codes: [loinc|48065-7, loinc|48066-5, 'urn:t|x'], unit: 'ng{{FEU}}/mL', "
                    + $"cutoff: {{ from: 500 }}",
                $"{{ 'valueQuantity': {{ 'value': 0.3, 'unit': '{unit}' }} }}",
                code
            )
        );

    [Theory]
    [InlineData(102.2, "[degF]", null, 0.5)]
    [InlineData(102.1, "[degF]", null, 0.1)]
    [InlineData(102.2, "°F", "[degF]", 0.5)]
    [InlineData(102.2, "F", null, 0.5)]
    [InlineData(312.15, "K", null, 0.5)]
    [InlineData(39, "deg C", "Cel", 0.5)]
    [InlineData(102.2, "°C", "[degF]", 0.1)]
    public void Temperatures_convert_exactly_unless_the_unit_contradicts_itself(
        decimal value,
        string unit,
        string code,
        double pretest
    )
    {
        var feed = new Feed(
            Make.Pathway.Replace(
                    "[\"urn:example:score|wells\"], above: 6",
                    "[loinc|8310-5], unit: Cel, from: 39",
                    StringComparison.Ordinal
                )
                .Replace("0.49", "0.5", StringComparison.Ordinal)
                .Replace("0.15", "0.1", StringComparison.Ordinal)
        );
        var temperature = Number("t", "p", "8310-5", value, unit);
        temperature["valueQuantity"]["code"] = code;
        Assert.Equal(pretest, feed.Send(temperature, DDimer(100)).Only.PretestProbability);
    }

    private static string ReadFive(string unit, string sent) =>
        Read($"unit: '{unit}', cutoff: {{ from: 1 }}", $"{{ 'valueQuantity': {{ 'value': 5, 'unit': '{sent}' }} }}");
}
