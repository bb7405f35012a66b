using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>A table, what was chosen for it, and by whom.</summary>
/// <param name="Watch">The codes that are to become watched assays, each with its allowable bias if one was given.</param>
internal sealed record UploadRequest(
    TableFile File,
    UploadChoices Choices,
    IReadOnlyDictionary<string, Bias?> Watch,
    PathwaySet Pathways,
    ClaimsPrincipal Caller
)
{
    /// <summary>Without this, an account of the upload says only what the table itself does.</summary>
    public bool MaySeeStored => Caller.Has(Right.ReadPatients);

    /// <summary>For the credential's source, else the chosen one.</summary>
    public ReadSettings Reading(Settings settings) =>
        settings.Reading(Caller.Source() ?? Choices["source"] ?? ReadSettings.DefaultSource);

    public List<string> Reworded(IEnumerable<string> messages) =>
        [.. messages.Select(message => UploadQuestion.Reword(message, Choices.Fields))];
}

/// <summary>
/// What one kind of upload asks and does. A table that cannot be read is a <see cref="UsageException"/>.
/// </summary>
internal interface IUploadJob
{
    IReadOnlyList<UploadField> Fields(PathwaySet pathways, ClaimsPrincipal caller);

    /// <summary>Stores nothing.</summary>
    Task<UploadReport> PreviewAsync(UploadRequest request, CancellationToken cancel);

    /// <summary>Doing it twice, or again after it was cut short, does no harm.</summary>
    Task<UploadReport> ConfirmAsync(UploadRequest request, CancellationToken cancel);
}
