using System.Diagnostics.CodeAnalysis;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7;
using DxDecision.Hl7.Segments;
using DxDecision.Service.Common;
using DxDecision.Service.Intake;

namespace DxDecision.Service.Hl7;

/// <summary>Messages that are durable: taken in, or kept in quarantine.</summary>
internal sealed record Hl7Receipt(IReadOnlyList<Hl7Message> Messages, IReadOnlyList<EntryOutcome> Outcomes)
{
    /// <summary>For each message, its answers in order.</summary>
    public IEnumerable<IReadOnlyList<byte[]>> Answers(AnswerMode mode, DateTimeOffset now)
    {
        var bySlot = Outcomes.ToLookup(outcome => outcome.Entry.Slot);
        return Messages.Select(message => new Acknowledgements(message, mode, now).Of([.. bySlot[message.Slot]]));
    }
}

/// <summary>Takes HL7 v2 into the pipeline for a sender that waits for its answer, over MLLP or HTTP.</summary>
internal sealed class Hl7Door(IntakePipeline pipeline)
{
    /// <summary>Fails only with an <see cref="OutageException"/>, and then nothing was stored.</summary>
    [SuppressMessage(
        "Design",
        "CA1031",
        Justification = "A message that breaks the service is quarantined, not sent again for ever."
    )]
    public async Task<Hl7Receipt> TakeAsync(Hl7Reader reader, ReadOnlyMemory<byte> body, CancellationToken cancel)
    {
        try
        {
            return await CommitAsync(reader.Source, reader.Read(body), cancel);
        }
        catch (Exception error) when (error is not OutageException && !cancel.IsCancellationRequested)
        {
            var failure = new Problem(
                Reasons.ProcessingFailed,
                $"The service failed on this message ({error.GetType().Name})."
            );
            return await RefuseAsync(reader.Source, failure, body, cancel);
        }
    }

    public Task<Hl7Receipt> RefuseAsync(
        string source,
        Problem problem,
        ReadOnlyMemory<byte> body,
        CancellationToken cancel
    ) => CommitAsync(source, [Hl7Reader.Refuse(problem, body)], cancel);

    private async Task<Hl7Receipt> CommitAsync(
        string source,
        IReadOnlyList<Hl7Message> messages,
        CancellationToken cancel
    )
    {
        var submission = new Submission(source, [.. messages.SelectMany(message => message.Entries)]);
        return new(messages, await pipeline.SubmitAsync(submission, waitOutOutage: false, cancel));
    }
}
