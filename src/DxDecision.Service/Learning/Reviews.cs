using System.Security.Claims;
using System.Text.Json.Serialization;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Learning;

/// <param name="From">A day or an instant, included.</param>
internal sealed record DrawRequest(int? Size, string? From, string? To, string? By);

/// <param name="Outcome"><c>diseased</c>, <c>disease-free</c> or <c>cannot-tell</c>.</param>
/// <param name="Previous">The outcome that you saw, or <c>none</c>. If another stands, the answer is 409.</param>
internal sealed record VerdictRequest(string? Outcome, string? Note, string? By, string? Previous = null);

/// <param name="From">Null when it reaches back to the first episode.</param>
/// <param name="Size">How many cases it has: fewer than were asked for if there were no more.</param>
/// <param name="Answered">How many of them have a verdict.</param>
public sealed record ReviewView(
    string Id,
    string Pathway,
    DateTime? From,
    DateTime To,
    int Size,
    int Answered,
    string By,
    DateTime DrawnAt
);

public sealed record VerdictView(ReviewOutcome? Outcome, string? Note, string By, DateTime At);

/// <summary>All that a reviewer may know of a case: no result, probability, decision or stratum.</summary>
/// <param name="History">Its verdicts, the standing one last; absent while it has had none.</param>
public sealed record CaseView(
    string Id,
    string Patient,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Identifier,
    DateTime EpisodeStart,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] ReviewOutcome? Outcome,
    IReadOnlyList<VerdictView>? History
);

/// <summary>Draws reviews, lists their cases and takes their verdicts, for the API and the console alike.</summary>
internal sealed class Reviews(
    ReviewBook book,
    PathwayCatalog catalog,
    PatientNumbers numbers,
    IntakePipeline pipeline,
    Auditor auditor,
    Database database
)
{
    public const int MostCases = 10_000;
    public const string NoVerdict = "none";

    private static readonly DateTimeOffset Beginning = new(1900, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public async Task<ReviewView> DrawAsync(
        string pathway,
        DrawRequest request,
        ClaimsPrincipal caller,
        CancellationToken cancel
    )
    {
        var active = await catalog.RequireAsync(pathway, cancel);
        var size = request.Size is >= 1 and <= MostCases
            ? request.Size.Value
            : throw ApiException.BadRequest($"`size` must be from 1 to {MostCases:N0}.");
        var by = caller.MustSign(request.By);

        // Episodes that begin later had no chance of being drawn.
        var since = Query.Start(request.From) ?? Beginning;
        var until = Query.End(request.To) is { } end && end < database.Now ? end : database.Now;
        if (since > until)
        {
            throw ApiException.BadRequest("`from` is after `to`, or in the future.");
        }

        var review = await book.DrawAsync(active.Id, size, since, until, by, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "No episode of that period is unverified, so there is nothing to review."
            );
        return await ViewAsync(review, cancel);
    }

    public async Task<List<ReviewView>> ListAsync(string pathway, CancellationToken cancel)
    {
        List<ReviewView> views = [];
        foreach (var review in await book.ListAsync((await catalog.RequireAsync(pathway, cancel)).Id, cancel))
        {
            views.Add(await ViewAsync(review, cancel));
        }

        return views;
    }

    public async Task<ReviewView> FindAsync(string id, CancellationToken cancel) =>
        await ViewAsync(await RequireAsync(id, cancel), cancel);

    /// <summary>Only one without verdicts, since a review that was thrown away for its answers would bias the next.</summary>
    public async Task<ReviewView> DiscardAsync(string id, CancellationToken cancel)
    {
        var review = await FindAsync(id, cancel);
        if (review.Answered > 0)
        {
            throw new ApiException(
                StatusCodes.Status409Conflict,
                "This review has verdicts, so it stays. Its remaining cases need not be answered."
            );
        }

        await book.DiscardAsync(review.Id, cancel);
        return review;
    }

    /// <param name="answered">Only those with a verdict, or only those without; null for all.</param>
    public async Task<List<CaseView>> CasesAsync(
        string id,
        bool? answered,
        int offset,
        int limit,
        CancellationToken cancel
    )
    {
        var all = await book.CasesAsync((await RequireAsync(id, cancel)).Id, null, cancel);
        var wanted = all.Where(one => answered is null || answered == one.Verdict?.Outcome is not null);
        return await ShowAsync([.. wanted.Skip(offset).Take(limit)], cancel);
    }

    /// <param name="request">With no outcome, it takes the verdict back.</param>
    public async Task<CaseView> AnswerAsync(
        string id,
        string reviewCase,
        VerdictRequest request,
        ClaimsPrincipal caller,
        CancellationToken cancel
    )
    {
        var review = await RequireAsync(id, cancel);
        var found = await book.CasesAsync(review.Id, Query.PathId(reviewCase), cancel) is [var only]
            ? only
            : throw ApiException.NotFound("such case in this review");
        await StoreAsync(review, [(found, request)], caller, cancel);
        return (await ShowAsync(await book.CasesAsync(review.Id, found.Id, cancel), cancel)).FirstOrDefault()
            ?? throw ApiException.NotFound("such case in this review");
    }

    /// <summary>Takes a sheet's verdicts, or none if any row is wrong. Gives how many cases they changed.</summary>
    public async Task<int> AnswerAllAsync(
        string id,
        IReadOnlyList<SheetRow> rows,
        string? by,
        ClaimsPrincipal caller,
        CancellationToken cancel
    )
    {
        var review = await RequireAsync(id, cancel);
        var cases = (await book.CasesAsync(review.Id, null, cancel)).ToDictionary(one => one.Id);
        var strays = rows.Where(row => !cases.ContainsKey(row.Case) && row.Outcome != row.Previous);
        if (strays.FirstOrDefault() is { } stray)
        {
            throw ApiException.BadRequest(
                $"Line {stray.Line}: {Problem.Quote(stray.Case)} is no case of this review, or its patient was erased. Nothing was taken."
            );
        }

        List<(StoredCase, VerdictRequest)> answers = [];
        foreach (var row in rows)
        {
            if (cases.TryGetValue(row.Case, out var stored) && row.Against(stored, by) is { } request)
            {
                answers.Add((stored, request));
            }
        }

        return await StoreAsync(review, answers, caller, cancel);
    }

    private async Task<int> StoreAsync(
        ReviewRow review,
        List<(StoredCase Case, VerdictRequest Request)> answers,
        ClaimsPrincipal caller,
        CancellationToken cancel
    )
    {
        IntakeEntry EntryOf(StoredCase one, VerdictRequest request)
        {
            var verdict = new VerdictFact
            {
                Id = one.Id,
                Pathway = review.Pathway,
                Time = new(one.Start),
                Outcome = Query.Choice<ReviewOutcome>(request.Outcome, "outcome"),
                Note = Signers.Note(request.Note, "note"),
                By = caller.MustSign(request.By),
                At = database.Now,
            };
            var seen = request.Previous == NoVerdict ? null : Query.Choice<ReviewOutcome>(request.Previous, "previous");
            return new VerdictEntry(one.Patient, verdict)
            {
                IsGuarded = request.Previous is not null,
                Seen = seen,
            }.AsEntry();
        }

        auditor.Concerns(answers.Select(answer => answer.Case.Patient));

        // A verdict is about the past, so it pages nobody.
        var submission = new Submission(
            VerdictFact.Source,
            answers.ConvertAll(answer => EntryOf(answer.Case, answer.Request))
        )
        {
            SenderIsTold = true,
            IsOwn = true,
            IsBackfill = true,
        };
        var outcomes = answers.Count == 0 ? [] : await pipeline.SubmitAsync(submission, waitOutOutage: false, cancel);
        if (outcomes.Where(outcome => outcome.Failed).ToList() is [var first, ..] refused)
        {
            var others =
                answers.Count == 1
                    ? ""
                    : $" That kept {refused.Count:N0} of the verdicts out, the first for case {first.Entry.Version?.Id}. The others were taken.";
            throw new ApiException(StatusCodes.Status409Conflict, first.Problem!.Detail + others);
        }

        return outcomes.Count;
    }

    private async Task<List<CaseView>> ShowAsync(List<StoredCase> cases, CancellationToken cancel)
    {
        auditor.Concerns(cases.Select(one => one.Patient));
        var identifiers = await numbers.OfAsync(cases.Select(one => one.Patient), cancel);
        return cases.ConvertAll(one => new CaseView(
            one.Id,
            one.Patient,
            identifiers.GetValueOrDefault(one.Patient),
            one.Start.UtcDateTime,
            one.Verdict?.Outcome,
            one.Verdicts.Count == 0
                ? null
                :
                [
                    .. one.Verdicts.Select(verdict => new VerdictView(
                        verdict.Outcome,
                        verdict.Note,
                        verdict.By,
                        verdict.At.UtcDateTime
                    )),
                ]
        ));
    }

    private async Task<ReviewRow> RequireAsync(string id, CancellationToken cancel) =>
        await book.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such review");

    private async Task<ReviewView> ViewAsync(ReviewRow review, CancellationToken cancel)
    {
        var cases = await book.CasesAsync(review.Id, null, cancel);
        DateTime? since = review.Since == Beginning ? null : review.Since.UtcDateTime;
        return new(
            review.Id,
            review.Pathway,
            since,
            review.Until.UtcDateTime,
            cases.Count,
            cases.Count(one => one.Verdict?.Outcome is not null),
            review.DrawnBy,
            review.DrawnAt.UtcDateTime
        );
    }
}
