using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Service.Common;
using DxDecision.Service.Web;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Incidents;

/// <summary>Records what the recall page posts. The URL holds the list's filters, and the form what was done.</summary>
internal static class RecallForm
{
    public const string Name = "recall";

    public static async Task<IResult> RecordAsync(
        string id,
        HttpContext context,
        IncidentService incidents,
        RecallService service
    )
    {
        var cancel = context.RequestAborted;
        var form = await Page.FormAsync(context);
        var incident = await incidents.RequireAsync(id, cancel);
        var status = Query.Choice<RecallStatus>(form.Given("status"), "status");
        var change = RecallService.ChangeOf(new(status, form["note"], form.Given("owner"), form["by"]), context);
        var list = Links.To(
            $"/incidents/{incident.Id}/recall",
            RecallQuery.Names.Append("skip").Select(name => (name, context.Given(name)))
        );

        List<RecallEntry> entries;
        Dictionary<string, int> versions;
        if (form.ContainsKey("all"))
        {
            var matching = RecallQuery.From(context.Given).Apply((await service.RankedAsync(incident, cancel)).Entries);
            entries = matching.FindAll(entry => TakesInBulk(entry, status));
            if (!form.ContainsKey("confirmed"))
            {
                return await Page.RenderAsync<ConfirmRecallPage>(
                    context,
                    new
                    {
                        Matching = matching,
                        Taken = entries,
                        Change = change,
                        List = list,
                    }
                );
            }

            // A patient who has come onto the list since the question was put must not be marked unseen.
            versions =
                form["all"] == MarkOf(entries)
                    ? entries.ToDictionary(entry => entry.Entry, entry => entry.Version)
                    : throw ListChanged();
        }
        else
        {
            entries = await TickedAsync(incident, form, service, cancel);
            versions = VersionsIn(form, entries);
        }

        var changed = await service.RecordAsync(incident, entries, versions, change, cancel);
        return TypedResults.LocalRedirect(
            $"{list}{(list.Contains('?', StringComparison.Ordinal) ? '&' : '?')}done={changed.Count}"
        );
    }

    /// <summary>Stands for exactly some entries, with what was then known and recorded of each.</summary>
    public static string MarkOf(IEnumerable<RecallEntry> entries) =>
        StableId.Of([
            .. entries
                .Select(entry => $"{entry.Entry} {entry.Version} {MarkOfFacts(entry)}")
                .Order(StringComparer.Ordinal),
        ]);

    public static string MarkOfFacts(RecallEntry entry)
    {
        var results = entry.Facts.Results.Select(result => $"{result.Time.Ticks} {result.Reading}");
        return StableId.Of([$"{entry.Missed}", .. results.Order(StringComparer.Ordinal)]);
    }

    // Nobody's work is overwritten, and a missed case is settled only by name.
    private static bool TakesInBulk(RecallEntry entry, RecallStatus? status) =>
        entry.Status == RecallStatus.Open
        && !(entry.Missed && status is RecallStatus.Retested or RecallStatus.NoAction);

    // A result that came after the page was shown must not be settled unseen.
    private static async Task<List<RecallEntry>> TickedAsync(
        Incident incident,
        IFormCollection form,
        RecallService service,
        CancellationToken cancel
    )
    {
        var ticked = await service.FindAsync(incident, [.. form["entry"].OfType<string>()], cancel);
        bool HasChanged(RecallEntry entry) =>
            form.Given($"seen-{entry.Entry}") is { } seen && seen != MarkOfFacts(entry);

        return ticked switch
        {
            [] => throw ApiException.BadRequest("Tick at least one patient, then record what was done."),
            _ when ticked.Exists(HasChanged) => throw ListChanged(),
            _ => ticked,
        };
    }

    private static Dictionary<string, int> VersionsIn(IFormCollection form, List<RecallEntry> entries) =>
        entries.ToDictionary(
            entry => entry.Entry,
            entry => int.TryParse(form.Given($"version-{entry.Entry}"), out var seen) ? seen : entry.Version
        );

    private static ApiException ListChanged() =>
        ApiException.Conflict("The list has changed since it was shown. Look at what is new, and then record again.");
}
