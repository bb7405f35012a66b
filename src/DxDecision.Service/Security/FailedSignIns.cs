using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Access;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Security;

internal enum SignInMethod
{
    /// <summary>A key that was typed into the console.</summary>
    Form,

    /// <summary>A key or a token that came with a request.</summary>
    Header,

    /// <summary>By way of the identity provider.</summary>
    Provider,
}

/// <summary>
/// Records refused credentials in the audit trail, without the credentials. Anyone can cause these entries, so both
/// their number and their writes are bounded: a caller has one a period, rewritten when its count doubles.
/// </summary>
internal sealed class FailedSignIns(AuditTrail trail, Database database)
{
    /// <summary>In one period. Further callers share an entry, which has no address.</summary>
    public const int MaxCallers = 50;

    public static readonly TimeSpan Period = TimeSpan.FromMinutes(15);

    private const string ProviderCallback = "/signin-oidc";

    private readonly Dictionary<Caller, (AuditRow Entry, long Attempts)> failures = [];
    private DateTimeOffset periodEnd;

    /// <summary>Middleware that sees the identity provider's answer being refused.</summary>
    public static async Task WatchProviderAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (ApiException refusal)
            when (refusal.Status == StatusCodes.Status401Unauthorized && context.Request.Path == ProviderCallback)
        {
            var failures = context.RequestServices.GetRequiredService<FailedSignIns>();
            await failures.RecordAsync(context, SignInMethod.Provider, who: null);
            throw;
        }
    }

    /// <param name="who">The holder of a revoked or expired key. What a token claims is not believed.</param>
    public async Task RecordAsync(HttpContext context, SignInMethod method, string? who)
    {
        var (entry, attempts) = Count(new(who, context.Connection.RemoteIpAddress?.ToString(), method));
        if (!long.IsPow2(attempts))
        {
            return;
        }

        try
        {
            var counted = entry with { Target = $"with={method.Name()} attempts>={attempts}" };
            await trail.SaveAsync(counted, [], CancellationToken.None);
        }
        catch (Exception error) when (database.IsOutage(error))
        {
            // The caller is refused all the same.
        }
    }

    private (AuditRow Entry, long Attempts) Count(Caller caller)
    {
        lock (failures)
        {
            if (database.Now >= periodEnd)
            {
                failures.Clear();
                periodEnd = database.Now + Period;
            }

            // Keys that were ever made are few, so a flood of others does not hide their names.
            if (failures.Count >= MaxCallers && !failures.ContainsKey(caller))
            {
                caller = caller with { Address = null };
            }

            var (entry, attempts) = failures.GetValueOrDefault(caller);
            entry ??= trail.Begin(caller.Who ?? Auditor.Anonymous, caller.Address, Auditor.SignInAction, "") with
            {
                Status = StatusCodes.Status401Unauthorized,
            };
            return failures[caller] = (entry, attempts + 1);
        }
    }

    private sealed record Caller(string? Who, string? Address, SignInMethod Method);
}
