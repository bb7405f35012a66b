using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

/// <summary>
/// A YAML map with a fixed set of keys. Any other key is a mistake, since ignoring it would change the numbers.
/// </summary>
internal sealed class YamlMap
{
    public static readonly string[] RangeKeys = ["from", "above", "below", "upTo"];

    private readonly Dictionary<string, YamlValue> values = [];
    private readonly YamlValue self;
    private readonly string name;

    public YamlMap(YamlValue self, List<(YamlValue Key, YamlValue Value)> entries, string[] keys, string name)
    {
        this.self = self;
        this.name = name;
        foreach (var (key, value) in entries)
        {
            var text = key.Text();
            if (!keys.Contains(text))
            {
                var hint = Nearest(text, keys) is { } meant
                    ? $"Did you mean `{meant}`?"
                    : $"Known keys: {string.Join(", ", keys)}.";
                throw key.Mistake($"Unknown key {Problem.Quote(text)} in `{name}`. {hint}");
            }

            values[text] = value;
        }
    }

    public Citation Citation => new(this["title"]?.Text(), SourceOf(this["source"]?.Text()));

    /// <summary>A figure that was refitted must not pass for the published one.</summary>
    public string? SourceOf(string? published) =>
        this["refitted"]?.Text() is { } refitted
            ? $"Local outcomes, refitted {refitted}{(published is null ? "" : $"; before that, {published}")}"
            : published;

    public YamlValue? this[string key] => values.GetValueOrDefault(key);

    public static string? Nearest(string written, string[] known) =>
        written.Length is < 3 or > 40
            ? null
            : known.Where(key => Distance(written, key) <= 2).MinBy(key => Distance(written, key));

    public YamlValue Required(string key) => this[key] ?? throw Mistake($"`{name}` needs `{key}`.");

    public bool HasAny(params string[] keys) => keys.Any(values.ContainsKey);

    public List<T> List<T>(string key, Func<YamlValue, T> read) =>
        this[key]?.Items().ConvertAll(item => read(item)) ?? [];

    public PathwayMistakeException Mistake(string message) => self.Mistake(message);

    /// <summary>The range given by <see cref="RangeKeys"/>.</summary>
    public NumberRange Range() => Range(end => end.Decimal());

    /// <summary>The same with durations for its ends, in minutes.</summary>
    public NumberRange RangeOfMinutes() => Range(end => TimeGap.Minutes(end.Duration()));

    private NumberRange Range(Func<YamlValue, decimal> read)
    {
        if ((HasAny("from") && HasAny("above")) || (HasAny("below") && HasAny("upTo")) || !HasAny(RangeKeys))
        {
            throw Mistake(
                "A range needs a lower end (`from` or `above`), an upper end (`below` or `upTo`), or one of each."
            );
        }

        var range = new NumberRange(
            (this["from"] ?? this["above"]) is { } low ? read(low) : null,
            HasAny("from"),
            (this["below"] ?? this["upTo"]) is { } high ? read(high) : null,
            HasAny("upTo")
        );
        return range.IsEmpty ? throw Mistake("No value lies in this range.") : range.Map(end => end);
    }

    // Levenshtein distance, ignoring case.
    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                var swap = diagonal + (char.ToUpperInvariant(letter) == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(swap, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
