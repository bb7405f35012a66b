namespace DxDecision.Core.Facts;

/// <summary>Which of one patient's reports hold which results.</summary>
public sealed class ReportIndex(IReadOnlyCollection<ReportFact> reports)
{
    private readonly ILookup<string, ReportFact> byKey = reports
        .SelectMany(report => report.Results, (report, key) => (report, key))
        .ToLookup(pair => pair.key, pair => pair.report);

    private readonly ILookup<Code, ReportFact> byIdentifier = reports
        .SelectMany(report => report.Identifiers ?? [], (report, identifier) => (report, identifier))
        .ToLookup(pair => pair.identifier, pair => pair.report);

    public IEnumerable<ReportFact> Holding(ObservationFact result)
    {
        var namedByIdentifier = (result.Identifiers ?? []).SelectMany(identifier => byIdentifier[identifier]);
        return byKey[result.Origin.Key].Concat(namedByIdentifier);
    }

    /// <summary>
    /// The withdrawn report that held a result; null if there is none, or if another report still holds it.
    /// </summary>
    public ReportFact? WithdrawnFrom(ObservationFact result)
    {
        var holding = Holding(result).ToList();
        return holding.TrueForAll(report => report.IsWithdrawn) ? holding.FirstOrDefault() : null;
    }
}
