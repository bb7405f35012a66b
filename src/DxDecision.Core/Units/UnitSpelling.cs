using System.Text;
using System.Text.RegularExpressions;

namespace DxDecision.Core.Units;

/// <summary>
/// Rewrites units as labs spell them (<c>mcg/L</c>, <c>NG/ML</c>, <c>x10e3/uL</c>) into UCUM, a term at a time.
/// </summary>
internal static partial class UnitSpelling
{
    private static readonly Dictionary<string, string> Terms = BuildTerms();

    /// <summary>Drops annotations and spacing, leaving terms joined by <c>/</c> and <c>.</c>.</summary>
    public static string Clean(string unit)
    {
        var text = Superscript()
            .Replace(unit, "^$0")
            .Normalize(NormalizationForm.FormKC)
            .Replace('μ', 'u')
            .Replace('Μ', 'u');
        text = Per().Replace(Annotation().Replace(text, ""), "/");
        text = Space().Replace(PowerOfTen().Replace(text, "10*$1"), "");
        text = BodySurface().Replace(DayInHours().Replace(text, "/d"), "");
        return text switch
        {
            "mM" or "uM" or "nM" or "pM" => $"{text[0]}mol/L",
            _ when CountPrefix().Match(text) is { Success: true } count =>
                $"10*{(count.Value is "K" or "k" ? 3 : 6)}{text[1..]}",
            _ => text,
        };
    }

    /// <summary>What <c>G/L</c> and <c>T/L</c> mean in a count of cells; null for any other unit.</summary>
    public static string? AsCount(string unit) =>
        unit switch
        {
            "G/L" or "G/l" => "10*9/L",
            "T/L" or "T/l" => "10*12/L",
            _ => null,
        };

    /// <summary>Case is ignored for the terms that labs use, so <c>ML</c> is a millilitre, never a megalitre.</summary>
    public static string Term(string term) => Terms.GetValueOrDefault(term, term);

    private static Dictionary<string, string> BuildTerms()
    {
        (string Ucum, string[] Spellings)[] prefixes =
        [
            ("", [""]),
            ("k", ["k", "kilo"]),
            ("d", ["d", "deci"]),
            ("m", ["m", "milli"]),
            ("u", ["u", "mc", "micro"]),
            ("n", ["n", "nano"]),
            ("p", ["p", "pico"]),
            ("f", ["f", "femto"]),
        ];
        (string Ucum, string[] Spellings)[] metric =
        [
            ("g", ["g", "gm", "gram", "grams"]),
            ("L", ["l", "liter", "litre", "liters", "litres"]),
            ("mol", ["mol", "mole", "moles"]),
            ("[IU]", ["iu", "[iu]", "intlunit", "intlunits", "ie", "ui"]),
            ("U", ["u", "unit", "units"]),
            ("eq", ["eq"]),
            ("kat", ["kat"]),
        ];
        (string Ucum, string[] Spellings)[] plain =
        [
            ("1", ["cell", "cells", "score", "point", "points", "index", "ratio", "copy", "copies", "cp"]),
            ("%", ["percent"]),
            ("10*3", ["thou", "thous", "thousand", "thousands"]),
            ("10*6", ["mill", "million", "millions", "mpt"]),
            ("10*9", ["giga", "gpt"]),
            ("10*12", ["tera", "tpt"]),
            ("uL", ["mm3", "cumm"]),
            ("mm[Hg]", ["mmhg"]),
            ("kPa", ["kpa"]),
            ("[HPF]", ["hpf"]),
            ("[LPF]", ["lpf"]),
            ("s", ["sec", "seconds"]),
            ("min", ["min"]),
            ("h", ["hr", "hour"]),
            ("d", ["day"]),
            ("[lb_av]", ["lb", "lbs"]),
        ];
        var prefixed =
            from prefix in prefixes
            from unit in metric
            select (
                Ucum: prefix.Ucum + unit.Ucum,
                Spellings: prefix.Spellings.SelectMany(_ => unit.Spellings, string.Concat).ToArray()
            );
        var terms = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (ucum, spellings) in prefixed.Concat(plain))
        {
            foreach (var spelling in spellings)
            {
                terms[spelling] = ucum;
            }
        }

        return terms;
    }

    [GeneratedRegex(
        @"\{[^}]*\}|\(?\s*(FEU|DDU|D-DU|D.?dimer units?|fibrinogen.equivalent units?)\s*\)?",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Annotation();

    [GeneratedRegex(@"(?<=10)[⁰¹²³⁴-⁹]+")]
    private static partial Regex Superscript();

    [GeneratedRegex(@"\bper\b", RegexOptions.IgnoreCase)]
    private static partial Regex Per();

    [GeneratedRegex(@"^\s*[xX×*]?\s*10\s*(?:\*\*?|\^|[eE]|\()\+?(\d+)\)?")]
    private static partial Regex PowerOfTen();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Space();

    [GeneratedRegex(@"/\(?24\.?(h|hr|hrs|hours)\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex DayInHours();

    [GeneratedRegex(@"^[KkM](?=/(?i:ul|mcl|mm3|cumm)$)")]
    private static partial Regex CountPrefix();

    // UCUM writes the standard body surface as an annotation.
    [GeneratedRegex(@"/\(?1[.,]73[._]?(m[\^*]?2|sqm)?\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex BodySurface();
}
