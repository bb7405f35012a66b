using System.Text.RegularExpressions;
using YamlDotNet.Core;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Says where a text stops being YAML, and why. The library often points elsewhere, or gives no cause.</summary>
internal static partial class YamlSyntax
{
    /// <param name="reached">The line of the last thing that could be read.</param>
    public static PathwayError Explain(string text, Exception error, int reached)
    {
        var lines = text.Split('\n');
        var tab = Array.FindIndex(lines, line => line.TrimStart(' ').StartsWith('\t')) + 1;
        var noticed = Math.Max(reached, tab > 0 ? tab : (int)((error as YamlException)?.Start.Line ?? 0));
        if (tab == 0 && Unclosed(lines) is var (line, mark) && line <= noticed)
        {
            return new(line, $"Not valid YAML: the `{mark}` on this line is never closed with `{Closing(mark)}`.");
        }

        var cause = error is YamlException ? error.Message : "check this line's indentation, quotes and brackets.";
        return new(noticed, $"Not valid YAML: {cause}");
    }

    private static char Closing(char mark) => mark == '{' ? '}' : ']';

    private static (int Line, char Mark)? Unclosed(string[] lines)
    {
        Stack<(int Line, char Mark)> open = [];
        foreach (var (index, line) in lines.Index())
        {
            foreach (var sign in QuotedOrComment().Replace(line, ""))
            {
                if (sign is '{' or '[')
                {
                    open.Push((index + 1, sign));
                }
                else if (sign is '}' or ']' && open.TryPop(out var last) && Closing(last.Mark) != sign)
                {
                    return last;
                }
            }
        }

        return open.Count > 0 ? open.Last() : null;
    }

    [GeneratedRegex(@"""(\\.|[^""\\])*""|(?<!\w)'[^']*'|(^|\s)#.*")]
    private static partial Regex QuotedOrComment();
}
