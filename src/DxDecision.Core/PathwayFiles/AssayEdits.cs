using DxDecision.Core.Pathways;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Changes one assay in the text of a list. The rest of the text stays as it is.</summary>
public static class AssayEdits
{
    /// <param name="values">By key, YAML for its value; null to take the key out.</param>
    public static string With(AssayList list, string assay, IEnumerable<(string Key, string? Value)> values)
    {
        var text = list.Text;
        foreach (var (key, value) in values)
        {
            var edits = new YamlEdits(text);
            var entry = EntryOf(edits, assay);
            YamlNode? Named(string name) =>
                entry.Children.Keys.FirstOrDefault(own => own.Equals(new YamlScalarNode(name)));

            if (value is not null)
            {
                edits.Set(entry, key, value, before: Named("codes")!);
            }
            else if (Named(key) is { } stated)
            {
                edits.ReplaceEntry(entry, stated, [], "removed");
            }

            text = edits.ToString();
        }

        return text;
    }

    /// <summary>An assay that shares a line with something else takes that with it, so check the result.</summary>
    public static string Without(AssayList list, string assay)
    {
        var edits = new YamlEdits(list.Text);
        edits.RemoveLines(EntryOf(edits, assay));
        return edits.ToString();
    }

    private static YamlMappingNode EntryOf(YamlEdits edits, string assay) =>
        ((YamlSequenceNode)edits.Root["assays"]).Cast<YamlMappingNode>().First(entry => $"{entry["id"]}" == assay);
}
