using System.Text;
using DxDecision.Core;
using DxDecision.Storage;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace DxDecision.Service.Tests;

/// <summary>All that someone could read who took a running service's store.</summary>
internal static class StoreContents
{
    /// <summary>
    /// Those of some texts that are anywhere in it, in any case: in a dump of PostgreSQL or in SQLite's files, or in
    /// what is packed.
    /// </summary>
    public static async Task<List<string>> FindInStoreAsync(this TestService service, params string[] texts)
    {
        var stored = service.StoreOptions is ["--postgres", var connection]
            ? await DumpAsync(connection)
            : await FilesAsync(service.StoreOptions[1]);
        var all = stored + await UnpackedAsync(service);
        bool Holds(string text) => all.Contains(text, StringComparison.OrdinalIgnoreCase);

        // A dump writes binary columns in hexadecimal.
        return [.. texts.Where(text => Holds(text) || Holds(Convert.ToHexString(Encoding.UTF8.GetBytes(text))))];
    }

    private static async Task<string> DumpAsync(string connection)
    {
        var program = Shell.Find("pg_dump") ?? throw new MissingException("This test needs pg_dump.");
        var server = new NpgsqlConnectionStringBuilder(connection);
        return await Shell.RunAsync(
            program,
            $"postgresql://{server.Username}:{server.Password}@{server.Host}:{server.Port}/{server.Database}"
        );
    }

    // Another process reads them, since closing a file here would drop the locks that SQLite holds on it.
    private static async Task<string> FilesAsync(string folder)
    {
        using var copies = new TempFolder();
        await Shell.RunAsync("cp", [.. Directory.GetFiles(folder), copies.Path]);
        var files = Directory.GetFiles(copies.Path);
        Assert.Contains(files, file => file.EndsWith("-wal", StringComparison.Ordinal));
        return string.Join('\n', files.Select(file => Encoding.Latin1.GetString(File.ReadAllBytes(file))));
    }

    private static async Task<string> UnpackedAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        var versions = (await db.Versions.ToListAsync()).Select(row => DxJson.Write(row.ToVersion()));
        var states = (await db.Checkpoints.ToListAsync()).Select(row => PackedText.Unpack(row.State));
        var revisions = await db.Revisions.ToListAsync();
        var packer = await AssessmentPacker.ForAsync(db, revisions.Select(row => row.PathwayVersion), default);
        var assessments = revisions.Select(row => Encoding.UTF8.GetString(packer.Unpack(row)));
        return string.Join('\n', versions.Concat(states).Concat(assessments));
    }
}
