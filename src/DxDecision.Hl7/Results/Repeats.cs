using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Results;

/// <summary>Settles the OBX of one message that share an identity, so that none silently replaces another.</summary>
internal static class Repeats
{
    public static Problem WhyUnused { get; } =
        new(Reasons.PartOfResult, "It is read as part of another OBX of the message.");

    /// <summary>One item for each result given: a result, or null where it has become part of another.</summary>
    public static IEnumerable<Result?> Join(List<Result> results, DoubtWords words)
    {
        foreach (var sameId in results.GroupBy(result => result.Fact.Id))
        {
            var distinct = sameId.GroupBy(result => (result.Fact.Measurements[0].Codes[0], result.Fact.Time)).ToList();
            var hasSeveralCodes = distinct.Exists(parts => parts.Key.Item1 != distinct[0].Key.Item1);
            foreach (var (position, parts) in distinct.Index())
            {
                var joined = Joined([.. parts], words);
                yield return position == 0 ? joined : SetApart(joined, hasSeveralCodes);
                foreach (var _ in parts.Skip(1))
                {
                    yield return null;
                }
            }
        }
    }

    // A series of timed samples takes the ids that hold each one's time. Several tests under one OBX-21 add their
    // codes.
    private static Result SetApart(Result result, bool byCode)
    {
        var id = byCode
            ? ReadableId.Of(result.Fact.Id, result.Ids[0], $"{result.Fact.Measurements[0].Codes[0]}")
            : result.Ids[0];
        return result with { Fact = result.Fact with { Id = id }, Ids = [id, id] };
    }

    private static Result Joined(List<Result> parts, DoubtWords words)
    {
        if (parts.Count == 1)
        {
            return parts[0];
        }

        // A deleted or an earlier value may be sent beside the one that replaces it.
        var standing = parts.FindAll(part => part.Fact.Rank != StatusRank.Withdrawn);
        var candidates = standing.Count > 0 ? standing : parts;
        var highest = candidates.Max(part => part.Fact.Rank);
        var isText = candidates.TrueForAll(part => part.IsText);
        var lead = candidates.First(part => part.Fact.Rank == highest);
        var used = isText ? candidates : candidates.FindAll(part => part.Fact.Rank == highest);

        // Several values of one test stay side by side, where a reader takes the form that its test needs.
        List<Measurement> values = [.. used.SelectMany(part => part.Fact.Measurements)];
        var doubts = values
            .SelectMany(value => value.Answer?.Words ?? [])
            .Where(text => !isText && words.In(text).Count > 0);
        var joined = lead.Fact with
        {
            Measurements = isText ? [ValueReader.JoinText(values)] : values,
            Lot = lead.Fact.Lot ?? used.Find(part => part.Fact.Lot is not null)?.Fact.Lot,
            Device = lead.Fact.Device ?? used.Find(part => part.Fact.Device is not null)?.Fact.Device,
            Notes = LabNotes.Join([.. used.Select(part => part.Fact.Notes), LabNotes.OfComments(doubts, words)]),
        };
        return lead with { Fact = joined };
    }
}
