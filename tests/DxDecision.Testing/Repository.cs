namespace DxDecision.Testing;

/// <summary>
/// Something that a test needs is not on this machine. The prefix makes xunit skip the test and say why.
/// </summary>
public sealed class MissingException(string why) : Exception($"$XunitDynamicSkip${why}");

public static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string File(string relative) => Path.Combine(Root, relative);

    /// <summary>Public FHIR examples, cohorts and reference answers, which are not part of the project.</summary>
    public static string Shared(string relative)
    {
        var path = Path.GetFullPath(Path.Combine(Root, "..", "shared", relative));
        return Path.Exists(path)
            ? path
            : throw new MissingException($"The public test data is not beside the checkout: {path}");
    }

    /// <summary>The rows of a cohort, by column name.</summary>
    public static IReadOnlyList<Dictionary<string, string>> Cohort(string name)
    {
        using var parser = new Microsoft.VisualBasic.FileIO.TextFieldParser(Shared($"data/cohorts/{name}"))
        {
            Delimiters = [","],
        };
        var header = parser.ReadFields();
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } fields)
        {
            rows.Add(header.Zip(fields).ToDictionary());
        }

        return rows;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!System.IO.File.Exists(Path.Combine(folder.FullName, "DxDecision.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}

public sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("dxdecision-").FullName;

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] content)
    {
        var file = System.IO.Path.Combine(Path, name);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(file));
        File.WriteAllBytes(file, content);
        return file;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
