using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>One result, and what it says.</summary>
internal sealed record ReadResult(ObservationFact Fact, Reading Reading);

/// <summary>Gathers a patient's results for one reader.</summary>
internal static class PatientResults
{
    /// <summary>
    /// In order of time. A report that only wraps one of these results is left out, so that it counts once.
    /// </summary>
    /// <param name="among">
    /// The patient's results that the reader may take, if they have been picked out already.
    /// </param>
    public static List<ReadResult> Of(
        PatientRecord patient,
        ResultReader reader,
        IEnumerable<ObservationFact>? among = null
    )
    {
        List<ReadResult> results =
        [
            .. (among ?? patient.Observations)
                .Where(reader.Takes)
                .Select(fact => new ReadResult(fact, reader.Read(fact))),
        ];
        if (!results.Exists(result => result.Fact.IsReport))
        {
            return results;
        }

        var observations = results.FindAll(result => !result.Fact.IsReport);
        var byReport = observations
            .SelectMany(result => ReportKeys(patient, result.Fact), (result, key) => (result, key))
            .ToLookup(pair => pair.key, pair => pair.result);
        var times = observations.Select(result => result.Fact.When).ToHashSet();
        return results.FindAll(result =>
            !result.Fact.IsReport || !IsWrapper(result, byReport[result.Fact.Origin.Key], times)
        );
    }

    // A contained result has its report's key.
    private static IEnumerable<string> ReportKeys(PatientRecord patient, ObservationFact result) =>
        patient.Reports.Holding(result).Select(report => report.Origin.Key).Append(result.Origin.Key);

    private static bool IsWrapper(ReadResult report, IEnumerable<ReadResult> held, HashSet<FactTime> resultTimes)
    {
        if (report.Reading.Answer is { } concluded)
        {
            return held.Any(result => result.Reading.Answer == concluded);
        }

        // Some senders link nothing. A report that says nothing at all belongs to the result of the same moment.
        var isBlank = report.Fact is { HasProse: false, Measurements: [{ Answer: null }] };
        return held.Any() || (isBlank && resultTimes.Contains(report.Fact.When));
    }
}
