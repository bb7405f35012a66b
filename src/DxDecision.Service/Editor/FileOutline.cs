using DxDecision.Core.Pathways;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Service.Editor;

/// <summary>A file's text with something put in.</summary>
/// <param name="Line">Where it stands, from 1.</param>
internal sealed record Insertion(string Text, int Line);

/// <summary>
/// Finds places in a sound file's text, and adds to one of its assays there. Comments and layout stay as they are.
/// </summary>
internal sealed class FileOutline
{
    private readonly string text;
    private readonly YamlMappingNode assay;

    public FileOutline(AssayListing listing)
    {
        text = listing.File.Text;
        var listed = (YamlSequenceNode)Root(listing.File)[listing.File is Pathway ? "tests" : "assays"];
        var position = listing.File.Assays.Index().First(own => own.Item.Id == listing.Assay.Id).Index;
        assay = (YamlMappingNode)listed[position];
    }

    public static int LineOfId(Definition file) => (int)Root(file)["id"].Start.Line;

    /// <summary>The code goes last, since the first one stands for the assay elsewhere.</summary>
    /// <param name="code">As YAML.</param>
    public Insertion AddCode(string code)
    {
        if (assay["codes"] is not YamlSequenceNode codes)
        {
            var only = assay["codes"];
            var closed = Insert((int)only.End.Index, $", {code}]");
            return closed with { Text = closed.Text.Insert((int)only.Start.Index, "[") };
        }

        var last = codes.Children[^1];
        if (codes.Style == SequenceStyle.Flow)
        {
            return Insert((int)last.End.Index, $", {code}");
        }

        var dash = text.LastIndexOf('-', (int)last.Start.Index - 1);
        var nextLine = text.IndexOf('\n', (int)last.End.Index) + 1;
        return Insert(nextLine, $"{IndentOf(dash)}- {code}\n");
    }

    /// <param name="entry">A key that the assay lacks, and its value, as YAML.</param>
    public Insertion AddKey(string entry) =>
        InsertBefore(assay, assay.Children.Keys.First(key => key is YamlScalarNode { Value: "codes" }), entry);

    /// <param name="entry">A unit and its factor, as YAML.</param>
    public Insertion AddFactor(string entry)
    {
        if (!assay.Children.TryGetValue("factors", out var node) || node is not YamlMappingNode factors)
        {
            return AddKey($"factors: {{ {entry} }}");
        }

        return factors.Children.Count == 0
            ? Insert(text.IndexOf('{', (int)factors.Start.Index) + 1, entry)
            : InsertBefore(factors, factors.Children.Keys.First(), entry);
    }

    private static YamlMappingNode Root(Definition file)
    {
        var stream = new YamlStream();
        using var reader = new StringReader(file.Text);
        stream.Load(reader);
        return (YamlMappingNode)stream.Documents[0].RootNode;
    }

    private Insertion InsertBefore(YamlMappingNode map, YamlNode key, string entry)
    {
        var at = (int)key.Start.Index;
        return Insert(at, map.Style == MappingStyle.Flow ? $"{entry}, " : $"{entry}\n{IndentOf(at)}");
    }

    private string IndentOf(int at) => new(' ', at - text.LastIndexOf('\n', at) - 1);

    private Insertion Insert(int at, string added) => new(text.Insert(at, added), text.AsSpan(0, at).Count('\n') + 1);
}
