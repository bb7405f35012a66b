using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Service.Common;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>What people do with a quarantined message, for the API and the console alike.</summary>
internal sealed class Quarantine(IntakeQueries queries, Formats formats, IntakePipeline pipeline)
{
    public async Task<QuarantineRow> RequireAsync(string id, CancellationToken cancel) =>
        await queries.FindQuarantinedAsync(Query.PathId(id), cancel)
        ?? throw ApiException.NotFound("such message in quarantine");

    public async Task DiscardAsync(string id, CancellationToken cancel) =>
        await queries.DiscardAsync((await RequireAsync(id, cancel)).Id, cancel);

    /// <param name="mended">Empty to replay the message as it came.</param>
    public async Task<Dictionary<IntakeOutcome, int>> ReplayAsync(
        string id,
        ReadOnlyMemory<byte> mended,
        CancellationToken cancel
    )
    {
        var kept = await RequireAsync(id, cancel);
        if (kept.Reason == Reasons.NoPatient && (mended.IsEmpty || Words(mended.Span).SequenceEqual(Words(kept.Body))))
        {
            // Out of its Bundle, a reference that led nowhere would be taken for a patient's id.
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "It has no patient, and a replay cannot change that. Send the mended resource instead."
            );
        }

        var entries = await formats.ReadAsync(mended.IsEmpty ? kept.Body : mended, kept.Source, cancel);
        var submission = new Submission(kept.Source, entries) { SenderIsTold = true };
        var outcomes = await pipeline.SubmitAsync(submission, waitOutOutage: false, cancel);
        if (outcomes.FirstOrDefault(outcome => outcome.Failed)?.Problem is { } problem)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"It stays in quarantine ({problem.Reason}): {problem.Detail}"
            );
        }

        await queries.DiscardAsync(kept.Id, cancel);
        return outcomes.CountBy(outcome => outcome.Outcome).ToDictionary();
    }

    // A browser's form changes the line ends of what it sends back.
    private static string[] Words(ReadOnlySpan<byte> body) =>
        System.Text.Encoding.UTF8.GetString(body).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
}
