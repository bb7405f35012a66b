using DxDecision.Storage.Model;

namespace DxDecision.Storage.Access;

/// <summary>The keys of the console's cookies. ASP.NET Core asks for them synchronously.</summary>
public sealed class CookieKeys(Database database)
{
    public IReadOnlyList<string> List()
    {
        using var db = database.Open();
        return [.. db.CookieKeys.Select(row => row.Xml)];
    }

    public void Add(string xml) =>
        database
            .SaveAsync([new CookieKeyRow(Guid.NewGuid().ToString("N"), xml)], OnConflict.Fail, CancellationToken.None)
            .GetAwaiter()
            .GetResult();
}
