using System.Security.Claims;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>One of the people whom a patient id has been sent for. What was not sent is null.</summary>
/// <param name="Born">For a year or a month of birth, its first day.</param>
public sealed record DescribedPerson(DateOnly? Born, Sex? Sex);

/// <param name="Remedy">The setting that would keep two such people apart.</param>
public sealed record PatientConflict(
    string Patient,
    IReadOnlyList<DescribedPerson> People,
    IReadOnlyList<string> Sources,
    string Remedy
);

/// <param name="Replace">Correct an earlier settlement, though there is no conflict now.</param>
/// <param name="People">How many were listed, so that a choice from a stale list is refused.</param>
internal sealed record SettleRequest(
    string? Patient,
    DateOnly? Born,
    Sex? Sex,
    bool Replace = false,
    int? People = null
);

/// <summary>Lists the patient ids that may be two people's, and lets a person settle one.</summary>
internal sealed class Conflicts(PatientRecords records, IntakePipeline pipeline, Auditor auditor, TimeProvider clock)
{
    public async Task<List<PatientConflict>> ListAsync(int offset, int limit, CancellationToken cancel)
    {
        var found = await records.InConflictAsync(offset, limit, cancel);
        auditor.Concerns(found.Select(record => record.Id));
        return found.ConvertAll(Describe);
    }

    public async Task SettleAsync(SettleRequest request, ClaimsPrincipal caller, CancellationToken cancel)
    {
        var id = Query.Text(request.Patient) ?? throw ApiException.BadRequest("Give the patient's id as `patient`.");
        if (request is { Born: null, Sex: null } || request.Sex is { } sex && !Enum.IsDefined(sex))
        {
            throw ApiException.BadRequest("Say who the patient is, with `born`, `sex` or both.");
        }

        var now = clock.GetUtcNow();
        if (
            request.Born is { } day
            && (day.Year < now.Year - Description.OldestAge || day > DateOnly.FromDateTime(now.UtcDateTime.AddDays(1)))
        )
        {
            throw ApiException.BadRequest($"`born` must lie within the last {Description.OldestAge} years.");
        }

        var record = await records.FindAsync(id, cancel) ?? throw ApiException.NotFound("such patient");
        auditor.Concerns(record.Id);

        var description = new Description(BirthOf(request.Born, record), request.Sex);
        var settlement = new Settlement(record.Id, description, caller.Identity?.Name ?? Auditor.Anonymous, now)
        {
            Replaces = request.Replace,
            People = request.People,
        };
        var submission = new Submission(ReadSettings.DefaultSource, [settlement.AsEntry()])
        {
            SenderIsTold = true,
            IsOwn = true,
        };
        var outcomes = await pipeline.SubmitAsync(submission, waitOutOutage: false, cancel);
        if (outcomes.FirstOrDefault(outcome => outcome.Failed)?.Problem is { } problem)
        {
            throw new ApiException(StatusCodes.Status409Conflict, problem.Detail);
        }
    }

    // A birth that was sent only as a year stays a year.
    private static FactTime? BirthOf(DateOnly? day, PatientRecord record)
    {
        var sent = record.Identity.Rivals.Select(rival => rival.Born).FirstOrDefault(born => born?.Day == day);
        return day is { } given ? sent ?? new(new(given, TimeOnly.MinValue, TimeSpan.Zero), TimePrecision.Day) : null;
    }

    private static List<string> SourcesOf(PatientRecord record) =>
        [
            .. record
                .Demographics.Concat<Fact>(record.Observations.Where(result => result.Subject is not null))
                .Select(fact => fact.Origin.Source)
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];

    private static PatientConflict Describe(PatientRecord record)
    {
        var sources = SourcesOf(record);
        var remedy =
            sources.Count > 1
                ? "If these sources number their patients apart, give each its own `PatientNamespace`."
                : "If one sender speaks for several hospitals, set its `Hl7:AuthorityFromFacility`. "
                    + "If it has two series of numbers, name one in its `Hl7:SeparateIdKinds`. "
                    + "If these are two senders, make each a source with its own `PatientNamespace`.";
        return new(
            record.Id,
            [.. record.Identity.Rivals.Select(rival => new DescribedPerson(rival.Born?.Day, rival.Sex))],
            sources,
            remedy
        );
    }
}
