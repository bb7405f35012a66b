using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Drift;

/// <summary>Tries a bias on an assay's stored history, for the API, the console and the command line alike.</summary>
internal sealed class DetectabilityService(PathwayCatalog catalog, Measurements measurements, DriftSettings settings)
{
    /// <summary>How many of the latest results a request tries it on.</summary>
    public const int UsualHistory = 10_000;

    /// <summary>The assay's allowable bias, or else 10%.</summary>
    public static Bias UsualBiasOf(WatchedAssay assay) => assay.AllowableBias ?? new(0.1, IsRelative: true);

    /// <param name="bias">
    /// Such as <c>3</c> or <c>-20%</c>. Without one, the assay's allowable bias, or else 10%.
    /// </param>
    public async Task<DetectabilityReport> ReportAsync(
        AssayName name,
        string? bias,
        CancellationToken cancel,
        int history = UsualHistory
    )
    {
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var tried = bias is null ? UsualBiasOf(assay) : Bias.Parse(bias);
        if (tried is null or { Size: 0 } or { IsRelative: true, Size: <= -1 })
        {
            throw ApiException.BadRequest(
                "A bias is a number other than 0 in the assay's unit, or a percentage above -100: 3, -0.5 or 20%."
            );
        }

        if (!assay.Reader.IsQuantitative)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "This assay gives answers, not numbers, so no bias can be added to it."
            );
        }

        var results = await measurements.LatestAsync(assay, new(name.Pathway), history, cancel);
        return new Detectability(settings, AssayLimits.Of(assay)).Of(results, tried, cancel);
    }
}
