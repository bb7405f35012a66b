using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Pathways;

/// <summary>Pathway files from a folder, or the starters that are built into the program.</summary>
internal static class PathwayFolder
{
    /// <param name="path">A folder or one file; null for the starters.</param>
    /// <exception cref="UsageException">One line for each mistake, as <c>file:line: cause</c>.</exception>
    public static IReadOnlyList<Definition> Load(string? path) => Load(path, PathwayFile.Check);

    private static IReadOnlyList<Definition> Load(string? path, Func<string, PathwayFile> check)
    {
        if (string.IsNullOrEmpty(path))
        {
            return Starters.All;
        }

        List<string> errors = [];
        Dictionary<string, (string File, Definition Pathway)> pathways = [];
        foreach (var file in Files(path))
        {
            var read =
                new FileInfo(file).Length > 4 * PathwayFile.MaxLength
                    ? PathwayFile.TooLong
                    : check(Core.TextDecoder.Decode(File.ReadAllBytes(file)));
            errors.AddRange(read.Errors.Select(error => $"{file}:{error.Line}: {error.Message}"));
            if (read.Definition is { } pathway && !pathways.TryAdd(pathway.Id, (file, pathway)))
            {
                errors.Add($"{file}:1: The id `{pathway.Id}` is also that of {pathways[pathway.Id].File}.");
            }
        }

        return errors.Count > 0
            ? throw new UsageException(string.Join(Environment.NewLine, errors))
            : [.. pathways.Values.Select(entry => entry.Pathway)];
    }

    /// <summary>
    /// Migrates the store and activates the configured folder. With none, the starters go only into a store that has
    /// never had pathways: a forgotten option must not replace a hospital's own.
    /// </summary>
    public static async Task PrepareStoreAsync(
        Database database,
        Settings settings,
        Action<string> tell,
        CancellationToken cancel
    )
    {
        var configured = string.IsNullOrEmpty(settings.Pathways) ? null : Load(settings.Pathways, PathwayFile.Prove);
        await database.MigrateAsync(settings.Migrate, tell, cancel);
        var catalog = new PathwayCatalog(database);
        if (configured is not null || (await catalog.CurrentAsync(cancel)).Generation == 0)
        {
            await catalog.LoadFolderAsync(configured ?? Load(null), cancel);
        }
    }

    public static async Task<Definition> RequireFileAsync(
        this PathwayCatalog catalog,
        string id,
        CancellationToken cancel
    ) =>
        (await catalog.CurrentAsync(cancel)).Set.Files.FirstOrDefault(file => file.Id == id)
        ?? throw ApiException.NotFound($"active pathway {Problem.Quote(id)}");

    public static async Task<Pathway> RequireAsync(this PathwayCatalog catalog, string id, CancellationToken cancel) =>
        await catalog.RequireFileAsync(id, cancel) as Pathway
        ?? throw new ApiException(
            StatusCodes.Status404NotFound,
            $"{Problem.Quote(id)} is a list of assays. It has charts and lots, but no episodes."
        );

    /// <summary>The text of a version that is or was active.</summary>
    public static async Task<string> RequireVersionAsync(
        this PathwayCatalog catalog,
        string id,
        string version,
        CancellationToken cancel
    ) =>
        (await catalog.VersionsAsync(id, cancel)).FirstOrDefault(row => row.Version == version)?.Text
        ?? throw ApiException.NotFound("such version");

    /// <summary>An assay by any of its names.</summary>
    public static async Task<WatchedAssay> RequireAssayAsync(
        this PathwayCatalog catalog,
        AssayName name,
        CancellationToken cancel
    )
    {
        if ((await catalog.RequireFileAsync(name.Pathway, cancel) as Pathway)?.Test(name.Test)?.Change is { } change)
        {
            throw new ApiException(
                StatusCodes.Status404NotFound,
                $"{Problem.Quote(name.Test)} is a change. Its charts, lots and patients are those of {Problem.Quote(change.Of.Id)}."
            );
        }

        return (await catalog.CurrentAsync(cancel)).Set.FindAssay(name)
            ?? throw ApiException.NotFound($"such test in this pathway: {Problem.Quote(name.Test)}");
    }

    private static List<string> Files(string path)
    {
        if (File.Exists(path))
        {
            return [path];
        }

        if (!Directory.Exists(path))
        {
            throw new UsageException($"There is no folder or file {path}.");
        }

        List<string> files =
        [
            .. Directory
                .EnumerateFiles(path)
                .Where(file =>
                    Path.GetExtension(file).ToLowerInvariant() is ".yaml" or ".yml"
                    && !Path.GetFileName(file).StartsWith('.')
                )
                .Order(StringComparer.Ordinal),
        ];
        return files.Count > 0 ? files : throw new UsageException($"{path} holds no *.yaml file.");
    }
}
