using System.Globalization;
using DxDecision.Core.Facts;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.PathwayFiles;

/// <summary>A mistake in a pathway file, which ends the reading of one section.</summary>
public sealed class PathwayMistakeException(int line, string message) : Exception(message)
{
    public int Line => line;
}

/// <summary>A YAML node that reads itself as what a pathway needs, or says on which line and why it cannot.</summary>
internal sealed class YamlValue(YamlNode node, string name)
{
    public int Line => (int)node.Start.Line;

    /// <summary>Where it begins in the text. An alias has the offset of what it stands for.</summary>
    public int Offset => (int)node.Start.Index;

    public bool IsMap => node is YamlMappingNode;

    public PathwayMistakeException Mistake(string message) => new(Line, message);

    public YamlMap Map(params string[] keys) => new(this, Entries(), keys, name);

    /// <summary>A map whose keys are the author's own.</summary>
    public List<(YamlValue Key, YamlValue Value)> Entries() =>
        node is YamlMappingNode map
            ?
            [
                .. map.Children.Select(entry =>
                    (new YamlValue(entry.Key, name), new YamlValue(entry.Value, $"{entry.Key}"))
                ),
            ]
            : throw Mistake($"`{name}` must be a set of keys and values.");

    /// <summary>One or more items; a lone item may stand without brackets.</summary>
    public List<YamlValue> Items() =>
        node switch
        {
            YamlSequenceNode { Children.Count: 0 } => throw Mistake($"`{name}` must not be empty."),
            YamlSequenceNode list => [.. list.Children.Select(item => new YamlValue(item, name))],
            _ => [this],
        };

    public string Text() =>
        node is YamlScalarNode { Value: { } text } && !string.IsNullOrWhiteSpace(text)
            ? text.Trim()
            : throw Mistake($"`{name}` needs a value.");

    /// <summary>Safe in a URL, a file name and a metric's label.</summary>
    public string Id() =>
        Text() is { Length: <= 64 } id
        && char.IsAsciiLetterOrDigit(id[0])
        && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.')
            ? id
            : throw Mistake(
                $"`{name}` may hold up to 64 letters, digits, '-', '_' and '.', and starts with a letter or digit."
            );

    public decimal Decimal() =>
        decimal.TryParse(Text(), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && Math.Abs(value) <= 1e18m
            ? value
            : throw Mistake($"`{name}` must be a number such as 0.5, not {Problem.Quote(Text())}.");

    public double Number() => (double)Decimal();

    public double Positive() => Number() is var value and > 0 ? value : throw Mistake($"`{name}` must be above 0.");

    /// <summary>Zero or more; infinity is written <c>.inf</c>.</summary>
    public double Ratio()
    {
        if (Text().ToLowerInvariant() is ".inf" or "inf" or "infinity")
        {
            return double.PositiveInfinity;
        }

        if (Number() is var value and >= 0)
        {
            return value;
        }

        throw Mistake($"`{name}` cannot be negative.");
    }

    public long Count() =>
        Decimal() is var value and >= 0 and <= 1e15m && decimal.IsInteger(value)
            ? (long)value
            : throw Mistake($"`{name}` must be a count.");

    public Probability Probability(bool certaintyAllowed) =>
        Number() switch
        {
            < 0 or > 1 => throw Mistake(
                $"`{name}` is {Text()}, but a probability runs from 0 to 1 (write 15% as 0.15)."
            ),
            0 or 1 when !certaintyAllowed => throw Mistake(
                $"`{name}` must be a probability above 0 and below 1: no test can move a certainty."
            ),
            var value => Probabilities.Probability.Of(value),
        };

    public bool Flag() =>
        bool.TryParse(Text(), out var flag) ? flag : throw Mistake($"`{name}` must be true or false.");

    public T Choice<T>()
        where T : struct, Enum =>
        DxJson.Parse<T>(Text())
        ?? throw Mistake($"`{name}` must be one of {DxJson.Choices<T>()}, not {Problem.Quote(Text())}.");

    public TimeSpan Duration(bool zeroAllowed = false) =>
        Wording.ReadDuration(Text()) is { } duration && (duration > TimeSpan.Zero || zeroAllowed)
            ? duration
            : throw Mistake(
                $"`{name}` must be whole minutes, hours, days or weeks, such as 45min, 12h, 7d or 2w, and at most 36500d."
            );

    public CodeSet Codes() => new(Items().Select(item => item.Code()));

    private Code Code()
    {
        var code = Facts.Code.Parse(Text())
            ?? throw Mistake($"{Problem.Quote(Text())} must be written system|code, such as loinc|2276-4.");
        var meant = code.System.Contains(':', StringComparison.Ordinal)
            ? null
            : YamlMap.Nearest(code.System, ["loinc", "snomed", "icd10"]);
        return meant is null
            ? code
            : throw Mistake($"Unknown code system {Problem.Quote(code.System)}. Did you mean `{meant}`?");
    }
}
