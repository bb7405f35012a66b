using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir.Search;

/// <summary>
/// One value of a date parameter, such as <c>ge2026-03</c>: a prefix, and the span that the date covers.
/// </summary>
/// <param name="End">The first instant after the span.</param>
internal sealed partial record DateCriterion(string Prefix, DateTimeOffset Start, DateTimeOffset End)
{
    /// <summary>A date or a time without a zone is UTC's.</summary>
    public static DateCriterion Parse(string text)
    {
        // A plus sign that was not escaped arrives as a space.
        var parts = Pattern().Match(text.Replace(' ', '+')).Groups;
        var written = parts["date"].Value;
        var time = FhirTime.Parse(written, null)
            ?? throw new UnreadableException($"`date` must read like ge2026-03-01, not {Problem.Quote(text)}.");
        var end = time.Precision == TimePrecision.Instant ? time.Start + Resolution(written) : time.End.AddTicks(1);
        return new(parts["prefix"].Value, time.Start, end);
    }

    public bool Matches(DateTimeOffset time, DateTimeOffset now)
    {
        // R4 recommends a tenth of the gap between the date and now for `ap`.
        var slack = (now - Start).Duration() / 10;
        return Prefix switch
        {
            "ne" => time < Start || time >= End,
            "gt" or "sa" => time >= End,
            "ge" => time >= Start,
            "lt" or "eb" => time < Start,
            "le" => time < End,
            "ap" => time >= Start - slack && time < End + slack,
            _ => time >= Start && time < End,
        };
    }

    private static TimeSpan Resolution(string time)
    {
        var seconds = Seconds().Match(time);
        if (!seconds.Success)
        {
            return TimeSpan.FromMinutes(1);
        }

        var decimals = Math.Min(seconds.Groups["fraction"].Length, 6);
        return TimeSpan.FromSeconds(1) / Math.Pow(10, decimals);
    }

    [GeneratedRegex("^(?<prefix>eq|ne|gt|ge|lt|le|sa|eb|ap)?(?<date>.*)$")]
    private static partial Regex Pattern();

    [GeneratedRegex(@"[Tt][0-9]{2}:[0-9]{2}:[0-9]{2}(\.(?<fraction>[0-9]+))?")]
    private static partial Regex Seconds();
}
