using DxDecision.Core;

namespace DxDecision.Service.Cli;

internal static class InputFiles
{
    public static readonly string[] Messages = [".json", ".ndjson", ".jsonl", ".xml", ".hl7", ".er7"];

    /// <summary>
    /// The files named, and those with a known ending (also gzipped) in the folders named, in order of name.
    /// </summary>
    public static List<string> Expand(IEnumerable<string> paths, string[] endings) =>
        [
            .. paths.SelectMany(path =>
            {
                if (File.Exists(path))
                {
                    return [path];
                }

                if (!Directory.Exists(path))
                {
                    throw new UsageException($"There is no file or folder {path}.");
                }

                List<string> files =
                [
                    .. Directory
                        .EnumerateFiles(
                            path,
                            "*",
                            new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false }
                        )
                        .Where(file => endings.Contains(Ending(file)))
                        .Order(StringComparer.Ordinal),
                ];
                return files.Count > 0
                    ? files
                    : throw new UsageException($"{path} holds no {string.Join(", ", endings)} file.");
            }),
        ];

    private static string Ending(string file) =>
        Path.GetExtension(file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file)
            .ToLowerInvariant();
}
