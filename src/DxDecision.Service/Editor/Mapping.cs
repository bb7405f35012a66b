using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Units;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Editor;

/// <summary>A row of the intake report, and the change to a file that would make its results count.</summary>
/// <param name="Unit">As the report shows it.</param>
/// <param name="Reason">Why the unit could not be used; null for a code that nothing used.</param>
internal sealed record Mapping(Code Code, string? Unit, string? Reason)
{
    private string SentUnit => UnusedCodes.UnitOf(Unit ?? "") ?? "1";

    public static Mapping Of(string? code, string? unit, string? reason)
    {
        if (reason is not (null or Reasons.UnitMissing or Reasons.UnitMismatch or Reasons.UnitContradictory))
        {
            throw ApiException.BadRequest("`reason` must be one that the Intake page gives for a unit.");
        }

        return Code.Parse(code ?? "") is { } parsed
            ? new(parsed, unit, reason)
            : throw ApiException.BadRequest("`code` must read system|code, as on the Intake page.");
    }

    /// <summary>The active files that read the code, as an assay or in a rule.</summary>
    public IEnumerable<Definition> Readers(PathwaySet active) =>
        active.Files.Where(file =>
            file.Assays.Any(assay => assay.Reader.Codes.Has(Code))
            || (file is Pathway pathway && pathway.Readers.Any(reader => reader.Codes.Has(Code)))
        );

    /// <summary>
    /// What to write. A word in capitals is a mistake until a person replaces it, so nothing is guessed.
    /// </summary>
    /// <param name="assay">Null when only a rule or a reference standard reads the code.</param>
    public string LineFor(AssayDefinition? assay) =>
        Reason switch
        {
            null => YamlText.Quoted(Code),
            Reasons.UnitMissing => "assumeUnit: UNIT",
            Reasons.UnitContradictory => "trust: CHOICE",
            _ => $"factors: {{ {Factor(MarkedUnit(assay))} }}",
        };

    public string AdviceFor(AssayDefinition? assay)
    {
        var own = assay?.Reader.Units?.Unit ?? "the unit that the file gives";
        return Reason switch
        {
            null => $"The code {Code} was added to {assay?.Title}. "
                + "Keep it only if its results are of the same assay, on the same scale.",
            Reasons.UnitMissing => "Replace UNIT with the unit that the sender means. "
                + "Do this only if it is the same for every result that comes without one.",
            Reasons.UnitContradictory =>
                "Replace CHOICE with code, to believe the coded unit, or with unit, to believe its text. "
                    + "Ask the sender which is right.",
            _ =>
                $"Replace FACTOR with how many of {own} make one {MarkedUnit(assay)}. Take it from the assay's insert.",
        };
    }

    /// <summary>The listing's file with the change put in, ready to be edited.</summary>
    public Draft DraftFor(AssayListing listing)
    {
        var assay = listing.Assay;
        if (IsMadeIn(assay))
        {
            return Draft.Of(listing.File) with
            {
                Advice = $"{assay.Title} has this change already, so nothing was added.",
            };
        }

        var outline = new FileOutline(listing);
        var insertion = Reason switch
        {
            null => outline.AddCode(LineFor(assay)),
            Reasons.UnitMismatch => outline.AddFactor(Factor(MarkedUnit(assay))),
            _ => outline.AddKey(LineFor(assay)),
        };
        return Draft.Of(listing.File) with
        {
            Text = insertion.Text,
            Advice = AdviceFor(assay),
            AdviceLine = insertion.Line,
        };
    }

    private static string Factor(string unit) => $"{YamlText.Quoted(unit)}: FACTOR";

    private bool IsMadeIn(AssayDefinition assay) =>
        Reason switch
        {
            null => assay.Reader.Codes.Has(Code),
            Reasons.UnitMissing => assay.Reader.Units?.Assume is not null,
            Reasons.UnitContradictory => assay.Reader.Units?.Trust is not null,
            _ => assay.Reader.Units?.Factors.Any(factor => factor.Unit == MarkedUnit(assay)) == true,
        };

    // A D-dimer's code may say DDU where its unit does not. An unmarked factor would then apply to FEU results instead.
    private string MarkedUnit(AssayDefinition? assay)
    {
        var basis = DimerBasis.OfCodes([Code]);
        var isOtherBasis = basis != DimerBases.None && basis != assay?.Reader.Units?.Basis;
        var slash = SentUnit.IndexOf('/', StringComparison.Ordinal);
        if (!isOtherBasis || slash < 0 || DimerBasis.OfUnit(SentUnit) != DimerBases.None)
        {
            return SentUnit;
        }

        return SentUnit.Insert(slash, basis == DimerBases.Ddu ? "{DDU}" : "{FEU}");
    }
}
