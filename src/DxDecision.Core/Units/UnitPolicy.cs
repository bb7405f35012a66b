using DxDecision.Core.Facts;

namespace DxDecision.Core.Units;

/// <summary>Which side to believe when a result's unit contradicts itself or its code.</summary>
public enum UnitTrust
{
    /// <summary>The UCUM code over the unit's text, and the test's code over an FEU or DDU mark.</summary>
    Code,

    /// <summary>The unit as people read it.</summary>
    Unit,
}

/// <summary>How one test takes values into its own unit.</summary>
public sealed record UnitPolicy
{
    /// <summary>Null for a unitless score.</summary>
    public string? Unit
    {
        get;
        init
        {
            field = value;
            Scale = ValueScales.Of(value);
            CountsCells = value is not null && LabUnit.Of(value).ConvertsTo(LabUnit.Of("/L"));
        }
    }

    /// <summary>From the unit's mark, else from the test's codes.</summary>
    public DimerBases Basis { get; init; }

    /// <summary>The unit of a result that comes without one.</summary>
    public string? Assume { get; init; }

    public UnitTrust? Trust { get; init; }

    /// <summary>For what UCUM cannot know: one of this unit is so many of <see cref="Unit"/>.</summary>
    public IReadOnlyList<(string Unit, decimal Factor)> Factors { get; init; } = [];

    public ValueScale Scale { get; private init; }

    private bool CountsCells { get; init; }

    /// <summary>Whether the test itself names a unit, which UCUM need not know.</summary>
    public bool Names(string unit) =>
        Factors
            .Select(listed => listed.Unit)
            .Append(Unit)
            .Append(Assume)
            .Contains(unit, StringComparer.OrdinalIgnoreCase);

    /// <summary>The measurement's amount in <see cref="Unit"/>, or why that cannot be had safely.</summary>
    public (NumberRange? Amount, Problem? Problem) Convert(Measurement sent, NumberRange amount)
    {
        var (written, contradiction) = Choose(AsMeant(sent));
        if (Scale == ValueScale.Titre)
        {
            return Titre(amount, sent.Per, written);
        }

        // Grades and cycles are counts, which need no unit and have only other names.
        var isCount = Scale != ValueScale.Quantity && sent.Per is null && contradiction is null;
        if (isCount && (written is null || ValueScales.Of(written) == Scale))
        {
            return (amount, null);
        }

        if (amount.Stated == 1 && sent.Per > 1 && written is null && Unit is null)
        {
            return Refuse(
                Reasons.ValueAmbiguous,
                $"1:{sent.Per} may be a titre or a quotient. Give the test `unit: titer` or `unit: ratio`."
            );
        }

        var (basis, mixed) = BasisOf(sent, written ?? Assume);
        if ((contradiction ?? mixed) is { } detail)
        {
            return Refuse(Reasons.UnitContradictory, $"{detail} Set the test's `trust` to say which holds.");
        }

        written ??= Assume ?? (Unit is null || LabUnit.Of(Unit).IsUnity ? "1" : null);
        if (written is null)
        {
            return Refuse(
                Reasons.UnitMissing,
                $"The result has no unit. If it is always the same, set the test's `assumeUnit`."
            );
        }

        var per = sent.Per ?? 1;
        if (IsOwnBasis(basis) && per == 1 && written == (Unit ?? "1"))
        {
            return (amount, null);
        }

        try
        {
            return Rescale(amount, per, written, basis);
        }
        catch (OverflowException)
        {
            return Refuse(Reasons.ValueUnreadable, $"{amount} {Problem.Quote(written)} is too large to convert.");
        }
    }

    private static (NumberRange?, Problem?) Refuse(string reason, string detail) => (null, new(reason, detail));

    private static (NumberRange?, Problem?) Titre(NumberRange amount, decimal? per, string? written) =>
        per switch
        {
            _ when written is not null
                    && !LabUnit.Of(written).IsUnity
                    && written.ToLowerInvariant() is not ("titer" or "titre") => Refuse(
                Reasons.UnitMismatch,
                $"{Problem.Quote(written)} is not a titre."
            ),
            null when amount.Stated >= 1 => (amount, null),
            { } dilution when amount.Stated == 1 => (amount.Map(_ => dilution), null),
            _ => Refuse(Reasons.ValueUnreadable, "A titre is written 1:N."),
        };

    private bool IsOwnBasis(DimerBases basis) => basis == Basis || basis == DimerBases.None;

    private (NumberRange?, Problem?) Rescale(NumberRange amount, decimal per, string written, DimerBases basis)
    {
        var sameBasis = IsOwnBasis(basis);

        if (per == 1 && Temperature.ScaleOf(Unit) is { } ownScale && Temperature.ScaleOf(written) is { } sentScale)
        {
            return (amount.Map(value => Temperature.Convert(value, sentScale, ownScale)), null);
        }

        var from = LabUnit.Of(written);
        var to = LabUnit.Of(Unit ?? "1");
        var hasOwnFactor = Factors.Any(listed => listed.Unit.Equals(written, StringComparison.OrdinalIgnoreCase));
        if (sameBasis && !hasOwnFactor && (Unit is null ? from.IsUnity : from.ConvertsTo(to)))
        {
            return (amount.Map(value => from.Convert(value, to, per)), null);
        }

        foreach (
            var (unit, factor) in Factors.OrderBy(listed =>
                !listed.Unit.Equals(written, StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            var via = LabUnit.Of(unit);
            var marked = DimerBasis.OfUnit(unit);
            if (
                from.ConvertsTo(via)
                && (marked == basis || (sameBasis && (marked == DimerBases.None || marked == Basis)))
            )
            {
                return (amount.Map(value => from.Convert(value * factor, via, per)), null);
            }
        }

        var mark = sameBasis ? "" : $" as {basis.ToString().ToUpperInvariant()}";
        return Refuse(
            Reasons.UnitMismatch,
            $"{Problem.Quote(written)}{mark} does not convert to {Unit ?? "a unitless score"}. "
                + "Add it to the test's `factors`."
        );
    }

    // G/L is grams in capitals, except where the test counts cells.
    private Measurement AsMeant(Measurement sent)
    {
        string? Meant(string? unit) => unit is null || Names(unit) ? unit : UnitSpelling.AsCount(unit) ?? unit;
        return CountsCells ? sent with { Unit = Meant(sent.Unit), UnitCode = Meant(sent.UnitCode) } : sent;
    }

    private (string? Unit, string? Contradiction) Choose(Measurement sent)
    {
        if (sent.Unit is not { } text || sent.UnitCode is not { } code || text == code)
        {
            return (sent.UnitCode ?? sent.Unit, null);
        }

        var (textIsKnown, codeIsKnown, agree) = Compare(text, code);
        return (textIsKnown, codeIsKnown, Trust) switch
        {
            (true, true, UnitTrust.Unit) or (true, false, _) => (text, null),
            (true, true, null) when !agree => (
                code,
                $"The unit reads {Problem.Quote(text)} but is coded {Problem.Quote(code)}."
            ),
            _ => (code, null),
        };
    }

    private (bool TextIsKnown, bool CodeIsKnown, bool Agree) Compare(string text, string code)
    {
        if (Temperature.ScaleOf(Unit) is not null)
        {
            var textScale = Temperature.ScaleOf(text);
            var codeScale = Temperature.ScaleOf(code);
            return (textScale is not null, codeScale is not null, textScale == codeScale);
        }

        var byText = LabUnit.Of(text);
        var byCode = LabUnit.Of(code);
        return (byText.IsKnown, byCode.IsKnown, byText.IsSameSizeAs(byCode));
    }

    private (DimerBases Basis, string? Contradiction) BasisOf(Measurement sent, string? chosen)
    {
        var byCode = DimerBasis.OfCodes(sent.Codes);
        var byUnit = DimerBasis.OfUnit(sent.Unit) | DimerBasis.OfUnit(sent.UnitCode) | DimerBasis.OfUnit(chosen);
        var basis = (byCode | byUnit, Trust) switch
        {
            (DimerBases.Both, UnitTrust.Code) => byCode == DimerBases.None ? DimerBasis.OfUnit(chosen) : byCode,
            (DimerBases.Both, UnitTrust.Unit) when byUnit != DimerBases.None => byUnit == DimerBases.Both
                ? DimerBasis.OfUnit(chosen)
                : byUnit,
            var (stated, _) => stated,
        };
        return (basis, basis == DimerBases.Both ? "The result's code and unit say both FEU and DDU." : null);
    }
}
