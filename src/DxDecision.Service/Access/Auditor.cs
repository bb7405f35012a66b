using System.Security.Claims;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Storage.Access;
using DxDecision.Storage.Model;
using Microsoft.Extensions.Caching.Memory;

namespace DxDecision.Service.Access;

/// <summary>Gathers one request's entry in the audit trail. Handlers tell it whose data they show.</summary>
internal sealed class Auditor(AuditTrail trail, IMemoryCache recent)
{
    public const string Anonymous = "anonymous";
    public const string SignInAction = "sign-in";

    private static readonly TimeSpan GlanceLasts = TimeSpan.FromMinutes(15);
    private readonly HashSet<string> patients = [];
    private readonly List<(string? Who, string Patient)> glances = [];
    private AuditRow? entry;

    public bool NamesPatients => patients.Count > 0;

    /// <summary>Null until it has been saved.</summary>
    public string? EntryId => entry?.Id;

    /// <summary>Stands in place of the request's parameters.</summary>
    public string? Target { get; set; }

    public void Concerns(params IEnumerable<string> ids) => patients.UnionWith(ids);

    public T Shows<T>(T assessments)
        where T : IEnumerable<Assessment>
    {
        Concerns(assessments.Select(assessment => assessment.Patient));
        return assessments;
    }

    /// <summary>
    /// For a page that refreshes itself: a patient who stays on it is recorded once a quarter of an hour.
    /// </summary>
    public void Glances(ClaimsPrincipal caller, IEnumerable<string> ids)
    {
        glances.AddRange(
            ids.Select(id => (caller.Identity?.Name, id)).Where(glance => !recent.TryGetValue(glance, out _))
        );
        Concerns(glances.Select(glance => glance.Patient));
    }

    /// <summary>Writes the entry or, the second time, completes it. It is not cancelled with the request.</summary>
    public async Task SaveAsync(HttpContext context, int? status)
    {
        entry ??= Begin(
            context,
            context.User,
            $"{context.Request.Method} {(context.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText?.TrimEnd('/')}"
        );
        await trail.SaveAsync(
            entry with
            {
                Target = Target ?? Parameters(context.Request),
                Status = status,
            },
            patients,
            CancellationToken.None
        );
        glances.ForEach(glance => recent.Set(glance, true, GlanceLasts));
    }

    public Task SignInAsync(HttpContext context, ClaimsPrincipal? caller) =>
        trail.SaveAsync(
            Begin(context, caller, SignInAction) with
            {
                Status = StatusCodes.Status200OK,
            },
            [],
            CancellationToken.None
        );

    // Patients are kept apart from the rest, where erasure can find them.
    private static string Parameters(HttpRequest request) =>
        Problem.Cut(
            string.Concat(
                string.Join(
                        ' ',
                        request
                            .RouteValues.Where(_ =>
                                !request.Path.StartsWithSegments("/api/v1/patients", StringComparison.OrdinalIgnoreCase)
                            )
                            .Select(value => (value.Key, Value: $"{value.Value}"))
                            .Concat(
                                request
                                    .Query.Where(value => !value.Key.Equals("id", StringComparison.OrdinalIgnoreCase))
                                    .Select(value => (value.Key, Value: $"{value.Value}"))
                            )
                            .Where(value => value.Key.ToLowerInvariant() is not ("patient" or "subject"))
                            .Select(value => $"{value.Key}={value.Value}")
                    )
                    .Where(c => !char.IsControl(c))
            ),
            500
        );

    private AuditRow Begin(HttpContext context, ClaimsPrincipal? caller, string action) =>
        trail.Begin(
            caller?.Identity?.Name ?? Anonymous,
            context.Connection.RemoteIpAddress?.ToString(),
            action.EndsWith(' ') ? $"{action}/" : action,
            ""
        );
}
