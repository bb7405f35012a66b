using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Editor;

/// <summary>The texts that the editor can open with.</summary>
internal sealed class Openings(PathwayCatalog catalog, UnusedCodes unused)
{
    private const string BlankPathway = """
        # Every code and figure here is made up. Replace each with your own.
        id: my-pathway
        title: Suspected disease
        condition: ["urn:example:diagnosis|disease"]   # the diagnosis, which verifies episodes
        episode: 7d                                    # results this close to the first belong together
        pretest:
          rules:
            - probability: 0.15
        thresholds: { test: 0.03, treat: 0.85 }        # rule out below the first; treat from the second
        tests:
          - id: marker
            codes: ["urn:example:lab|marker"]          # as the Intake page shows them
            unit: ng/mL
            cutoff: { from: 500 }
            sensitivity: 0.95
            specificity: 0.5
        reference:
          within: 30d                                  # how long after the start a diagnosis still verifies

        """;

    private const string BlankList = """
        id: my-assays
        title: Routine chemistry
        assays:
          - { id: sodium, title: Sodium, codes: [loinc|2951-2], unit: mmol/L }

        """;

    public static Draft NewPathway() => new(BlankPathway);

    public async Task<Draft> NewListAsync(CancellationToken cancel)
    {
        var active = await catalog.CurrentAsync(cancel);
        var drafted = new AssayDraft(await unused.ListAsync(cancel), active.Set);
        return drafted.Count == 0
            ? new(BlankList)
            : new(drafted.Text)
            {
                Advice =
                    "These are the codes that nothing uses yet. "
                    + "Delete the lines of those that you do not want watched.",
            };
    }

    /// <param name="version">An earlier version to start from; null for the active one.</param>
    public async Task<Draft> FileAsync(string id, string? version, CancellationToken cancel)
    {
        if (version is null)
        {
            return Draft.Of(await catalog.RequireFileAsync(id, cancel));
        }

        // The file may have been retired.
        var earlier = await catalog.RequireVersionAsync(id, version, cancel);
        var active = (await catalog.CurrentAsync(cancel)).Set.Files.FirstOrDefault(file => file.Id == id);
        return (active is null ? new Draft(earlier) : Draft.Of(active)) with
        {
            Text = earlier,
            Advice = $"This is the text of version {version}. Activating it brings that version back.",
        };
    }

    /// <summary>A built-in starter, in place of the active file with its id if there is one.</summary>
    public async Task<Draft> StarterAsync(string id, CancellationToken cancel)
    {
        var starter = Starters.All.FirstOrDefault(own => own.Id == id) ?? throw ApiException.NotFound("such starter");
        var files = (await catalog.CurrentAsync(cancel)).Set.Files;
        if (files.FirstOrDefault(file => file.Id == id) is not { } active)
        {
            return new(starter.Text) { Advice = "This is a built-in starter. Validate its codes and figures locally." };
        }

        return Draft.Of(active) with
        {
            Text = starter.Text,
            Advice =
                "This is the built-in starter, without your own edits. "
                + "Checking it shows each line that differs from the active file.",
        };
    }

    /// <param name="assay">As <c>file/assay</c>.</param>
    public async Task<Draft> MappingAsync(Mapping mapping, string assay, CancellationToken cancel)
    {
        var name = assay.Split('/') is [var file, var test]
            ? new AssayName(file, test)
            : throw ApiException.BadRequest("Choose the test or assay to add it to.");
        var watched = await catalog.RequireAssayAsync(name, cancel);
        return mapping.DraftFor(watched.Listings.First(listing => listing.Name == name));
    }
}
