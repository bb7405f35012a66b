using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>An API key. A revoked one stays, so that its name in the audit trail keeps one meaning.</summary>
/// <param name="Hash">The SHA-256 of the key. The key itself is never stored.</param>
/// <param name="Rights">Their names, separated by spaces.</param>
public sealed record ApiKeyRow(
    [property: Key] string Name,
    string Hash,
    string Rights,
    string? Source,
    DateTimeOffset CreatedAt,
    DateTimeOffset? ExpiresAt,
    DateTimeOffset? RevokedAt
);

/// <summary>A key that signs the console's cookies, as ASP.NET Core writes it. Replicas share them.</summary>
public sealed record CookieKeyRow(string Id, string Xml);

/// <summary>One read of patient data, or one act.</summary>
/// <param name="Id">Begins with the time, so that it sorts by it.</param>
/// <param name="Target">What else the request named. A patient's id gets here only through a wrong field.</param>
/// <param name="Status">Of the answer; null for an act whose end was not recorded.</param>
public sealed record AuditRow(
    string Id,
    DateTimeOffset At,
    string Who,
    string? Address,
    string Action,
    string Target,
    int? Status
);

/// <summary>A patient whom an <see cref="AuditRow"/> concerns.</summary>
[PrimaryKey(nameof(AuditId), nameof(Patient))]
[Index(nameof(Patient), nameof(AuditId))]
public sealed record AuditPatientRow(string AuditId, string Patient);
