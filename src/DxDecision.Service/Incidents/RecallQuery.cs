using DxDecision.Core.Incidents;
using DxDecision.Service.Common;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Incidents;

internal enum RiskFilter
{
    /// <summary>Those with any risk, and those whose risk is not known.</summary>
    Some,
    None,
}

internal enum RecallOrder
{
    Risk,
    Newest,
    Oldest,
    Value,
    Patient,
    Status,
    Owner,
}

/// <summary>Narrows and orders a recall list.</summary>
/// <param name="Status">One status, or <c>unsettled</c> for those that keep their warning.</param>
/// <param name="Risk"><c>some</c> or <c>none</c>.</param>
/// <param name="Owner">In any case; <c>-</c> for those that have none.</param>
/// <param name="Patient">Part of a hospital number or an id.</param>
/// <param name="Sort">
/// <c>risk</c>, <c>newest</c>, <c>oldest</c>, <c>value</c>, <c>patient</c>, <c>status</c> or <c>owner</c>.
/// </param>
internal sealed record RecallQuery(string? Status, string? Risk, string? Owner, string? Patient, string? Sort)
{
    public const string Unsettled = "unsettled";
    public const string Nobody = "-";

    /// <summary>The names of its parameters, for links and forms that keep them.</summary>
    public static string[] Names => ["status", "risk", "owner", "patient", "sort"];

    public static RecallQuery From(Func<string, string?> given) =>
        new(given("status"), given("risk"), given("owner"), given("patient"), given("sort"));

    /// <param name="ranked">Most at risk first. Entries that the chosen order does not tell apart stay so.</param>
    public List<RecallEntry> Apply(IEnumerable<RecallEntry> ranked)
    {
        var status = Status == Unsettled ? null : Query.Choice<RecallStatus>(Status, "status");
        var risk = Query.Choice<RiskFilter>(Risk, "risk");
        var owner = string.IsNullOrWhiteSpace(Owner) ? null : Owner.Trim();
        var patient = Patient?.Trim();
        var chosen = ranked
            .Where(entry => status is null || entry.Status == status)
            .Where(entry => Status != Unsettled || !entry.IsSettled)
            .Where(entry => risk is null || (entry.Risk == 0) == (risk == RiskFilter.None))
            .Where(entry => owner is null || owner.Equals(entry.Owner ?? Nobody, StringComparison.OrdinalIgnoreCase))
            .Where(entry =>
                patient is null
                || $"{entry.Identifier} {entry.Patient}".Contains(patient, StringComparison.OrdinalIgnoreCase)
            );
        var ordered = Query.Choice<RecallOrder>(Sort, "sort") switch
        {
            RecallOrder.Newest => chosen.OrderByDescending(entry => entry.Time),
            RecallOrder.Oldest => chosen.OrderBy(entry => entry.Time),
            RecallOrder.Value => chosen.OrderByDescending(entry => entry.Value),
            RecallOrder.Patient => chosen.OrderBy(
                entry => entry.Identifier ?? entry.Patient,
                StringComparer.OrdinalIgnoreCase
            ),
            RecallOrder.Status => chosen.OrderBy(entry => entry.Status),
            RecallOrder.Owner => chosen
                .OrderBy(entry => entry.Owner is null)
                .ThenBy(entry => entry.Owner, StringComparer.OrdinalIgnoreCase),
            _ => chosen,
        };
        return [.. ordered];
    }
}
