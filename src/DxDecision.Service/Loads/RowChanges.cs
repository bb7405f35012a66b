using System.Globalization;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Service.Loads;

/// <summary>Lists the rows that change a stored result, or that would have if they were not older.</summary>
internal sealed class RowChanges
{
    private const int MostShown = 200;
    private readonly List<string[]> rows = [];
    private long count;

    public static string Shown(FactTime time) =>
        time.Start.ToString(
            time.Precision == TimePrecision.Day ? "d MMM yyyy" : "d MMM yyyy HH:mm",
            CultureInfo.InvariantCulture
        );

    public static string Who(ResourceVersion version) =>
        version.Patient ?? $"control {(version.Facts[0] as ObservationFact)?.Control?.Level}";

    public IEnumerable<ReportTable> Tables(bool isPreview)
    {
        var title = isPreview ? "What would change" : "What has changed";
        return count == 0
            ? []
            :
            [
                new(
                    count > rows.Count ? $"{title}: the first {MostShown} of {count:N0}" : title,
                    ["Line", "Patient", "Time", "Test", "Change"],
                    rows
                ),
            ];
    }

    public void Add(EntryOutcome outcome, ObservationFact sent, string test)
    {
        var change = outcome switch
        {
            { Replaced.Facts: [ObservationFact known] } => Between(known, sent),
            { Outcome: IntakeOutcome.Outdated } =>
                $"None: {sent.Measurements[0].Written() ?? "the row"} is passed over. {outcome.Problem?.Detail}",
            _ => null,
        };
        if (change is not null && ++count <= MostShown)
        {
            rows.Add([$"{outcome.Entry.Slot + 1}", Who(outcome.Entry.Version!), Shown(sent.When), test, change]);
        }
    }

    // What a row leaves out stays as it is stored, and so is no change.
    private static string Between(ObservationFact known, ObservationFact sent)
    {
        (string Name, Func<ObservationFact, object?> Of)[] parts =
        [
            ("result", result => result.Measurements[0].Written()),
            ("status", result => result.Status),
            ("lot", result => result.Lot),
            ("analyser", result => result.Device),
            ("site", result => result.Site),
            ("ward", result => result.Setting?.Ward),
            ("specimen", result => result.Specimen),
        ];
        var changed =
            from part in parts
            let now = part.Of(sent)
            where now is not null && !now.Equals(part.Of(known))
            select $"{part.Name} from {part.Of(known) ?? "none"} to {now}";
        return string.Join("; ", changed.DefaultIfEmpty("details other than the result and its equipment"));
    }
}
