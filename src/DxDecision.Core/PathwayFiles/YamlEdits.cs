using System.Text;
using System.Text.RegularExpressions;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Changes values in a sound file's text, each with a comment. Its own comments and layout stay.</summary>
internal sealed partial class YamlEdits
{
    private readonly string text;
    private readonly List<(int From, int To, string Text)> edits = [];
    private readonly SortedDictionary<int, List<string>> commentsByLineEnd = [];

    /// <param name="text">It ends with a line feed, and has no carriage return.</param>
    public YamlEdits(string text)
    {
        this.text = text;
        var stream = new YamlStream();
        using var reader = new StringReader(text);
        stream.Load(reader);
        Root = (YamlMappingNode)stream.Documents[0].RootNode;
    }

    public YamlMappingNode Root { get; }

    /// <summary>The map, key and value of the entry whose value begins at an offset.</summary>
    public (YamlMappingNode Map, YamlNode Key, YamlNode Value) EntryAt(int offset) =>
        (
            from map in Root.AllNodes.OfType<YamlMappingNode>()
            from entry in map.Children
            where entry.Value.Start.Index == offset
            select (map, entry.Key, entry.Value)
        ).First();

    /// <summary>An anchor on it stays, so its aliases change with it. The comment is followed by what stood there.</summary>
    public void Replace(YamlNode node, string value, string comment)
    {
        var from = (int)node.Start.Index;
        from += Anchor().Match(text, from) is { Success: true } anchor ? anchor.Length : 0;
        Replace(from, EndOf(node), value, comment);
    }

    /// <summary>Puts other entries, or none, in the place of one.</summary>
    public void ReplaceEntry(YamlMappingNode map, YamlNode key, IReadOnlyList<string> entries, string comment)
    {
        var from = (int)key.Start.Index;
        var to = EndOf(map[key]);
        if (entries.Count == 0 && map.Style == MappingStyle.Flow)
        {
            var after = Comma().Match(text, to).Length;
            to += after;
            from = after == 0 && map.Children.Count > 1 ? text.LastIndexOf(',', from) : from;
        }

        Replace(from, to, string.Join(SeparatorIn(map, from), entries), comment);
    }

    public void AddBefore(YamlMappingNode map, YamlNode key, string entry, string comment)
    {
        var at = (int)key.Start.Index;
        var indent = SeparatorIn(map, at);
        edits.Add(
            (at, at, map.Style == MappingStyle.Flow ? $"{entry},  # {comment}\n  " : $"{entry}  # {comment}{indent}")
        );
    }

    /// <summary>Gives a map an entry with no comment: in the place of the one that has its name, or else before a key.</summary>
    public void Set(YamlMappingNode map, string name, string value, YamlNode before)
    {
        var at = (int)before.Start.Index;
        edits.Add(
            map.Children.TryGetValue(name, out var stated)
                ? ((int)stated.Start.Index, EndOf(stated), value)
                : (at, at, $"{name}: {value}{SeparatorIn(map, at)}")
        );
    }

    /// <summary>Takes out the whole lines that a node is on.</summary>
    public void RemoveLines(YamlNode node) =>
        edits.Add((text.LastIndexOf('\n', (int)node.Start.Index) + 1, text.IndexOf('\n', EndOf(node)) + 1, ""));

    public override string ToString()
    {
        var comments = commentsByLineEnd.Select(line =>
            (From: line.Key, To: line.Key, Text: $"  # {string.Join("; ", line.Value)}")
        );
        var edited = new StringBuilder();
        var copied = 0;
        foreach (var (from, to, value) in edits.Concat(comments).OrderBy(edit => edit.From))
        {
            // Two figures may be one value, through an alias.
            if (from >= copied)
            {
                edited.Append(text, copied, from - copied).Append(value);
                copied = to;
            }
        }

        return edited.Append(text, copied, text.Length - copied).ToString();
    }

    private void Replace(int from, int to, string value, string comment)
    {
        var lineEnd = text.IndexOf('\n', to);
        var was = Spaces().Replace(text[from..to], " ").Trim(',', ' ');
        edits.Add((from, to, value));
        commentsByLineEnd.TryAdd(lineEnd, []);
        commentsByLineEnd[lineEnd].Add($"{comment}, was {was}");
    }

    private string SeparatorIn(YamlMappingNode map, int key) =>
        map.Style == MappingStyle.Flow
            ? ", "
            : $"\n{new string(' ', key - text.LastIndexOf('\n', Math.Max(0, key - 1)) - 1)}";

    // The library gives a collection the end of its opening mark.
    private int EndOf(YamlNode node) =>
        node switch
        {
            YamlMappingNode map => Closed(
                map.Children.Max(entry => Math.Max(EndOf(entry.Key), EndOf(entry.Value))),
                map.Style == MappingStyle.Flow,
                '}'
            ),
            YamlSequenceNode list => Closed(list.Children.Max(EndOf), list.Style == SequenceStyle.Flow, ']'),
            _ => (int)node.End.Index,
        };

    private int Closed(int lastEnd, bool isFlow, char mark) => isFlow ? text.IndexOf(mark, lastEnd) + 1 : lastEnd;

    [GeneratedRegex(@"\G&\S+\s+")]
    private static partial Regex Anchor();

    [GeneratedRegex(@"\G(\s*,)?")]
    private static partial Regex Comma();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
