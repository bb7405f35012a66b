using DxDecision.Core.Pathways;

namespace DxDecision.Service.Editor;

/// <summary>Says what activating a file does besides changing decisions.</summary>
internal static class Consequences
{
    public static List<string> Of(Definition file, Draft draft, PathwaySet active)
    {
        var replaced = active.Files.FirstOrDefault(other => other.Id == file.Id);
        var before = replaced?.Assays ?? [];
        List<string> said = [];
        if (draft.Id is not null && draft.Id != file.Id)
        {
            said.Add($"Its id has changed, so it is added as a new file. The file {draft.Id} stays active.");
        }

        if (replaced is Pathway && file is AssayList)
        {
            said.Add("It replaces a pathway with a list of assays. All that pathway's assessments are withdrawn.");
        }

        var added = file.Assays.ExceptBy(before.Select(assay => assay.Id), assay => assay.Id).ToList();
        if (added.Count > 0)
        {
            said.Add(
                $"Newly listed: {Titles(added)}. Of the results that came while nothing used their code, only those that are still kept will count."
            );
        }

        var dropped = before.ExceptBy(file.Assays.Select(assay => assay.Id), assay => assay.Id).ToList();
        if (dropped.Count > 0)
        {
            said.Add(
                $"No longer listed: {Titles(dropped)}. "
                    + "Unless another listing has the code, new results do not count, and charts and alarms end."
            );
        }

        var kept = before.Join(file.Assays, old => old.Id, now => now.Id, (old, now) => (Old: old, Now: now));
        said.AddRange(kept.SelectMany(pair => ChangesTo(pair.Old, pair.Now)));
        return said;
    }

    private static IEnumerable<string> ChangesTo(AssayDefinition old, AssayDefinition now)
    {
        if (UnitOf(old) != UnitOf(now))
        {
            yield return $"{now.Title} changes from {UnitOf(old)} to {UnitOf(now)}. "
                + "Its cutoff, intervals and allowable bias are not converted.";
        }

        var lost = old.Reader.Codes.Codes.Where(code => !now.Reader.Codes.Has(code)).ToList();
        if (lost.Count > 0)
        {
            yield return $"{now.Title} no longer reads results under {string.Join(", ", lost)}.";
        }
    }

    private static string UnitOf(AssayDefinition assay) => assay.Reader.Units?.Unit ?? "no unit";

    private static string Titles(List<AssayDefinition> assays) =>
        string.Join(", ", assays.Select(assay => assay.Title));
}
