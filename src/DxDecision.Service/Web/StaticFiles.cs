using DxDecision.Core;
using DxDecision.Service.Common;

namespace DxDecision.Service.Web;

/// <summary>The style sheets, script and icon that are built into the program.</summary>
internal static class StaticFiles
{
    private static readonly Dictionary<string, string> Files = Embedded
        .Names("assets/")
        .ToDictionary(name => name, name => Embedded.Text($"assets/{name}"));
    private static readonly string Version = StableId.Of([.. Files.Values])[..8];

    /// <summary>It changes with the content, so a browser may keep what it got.</summary>
    public static string Url(string name) => $"/assets/{name}?v={Version}";

    public static IResult Serve(string name, HttpResponse response)
    {
        var text = Files.GetValueOrDefault(name) ?? throw ApiException.NotFound("such file");
        response.Headers.CacheControl = "max-age=86400";
        return TypedResults.Text(
            text,
            $"{Path.GetExtension(name) switch { ".css" => "text/css", ".js" => "text/javascript", _ => "image/svg+xml" }}; "
                + "charset=utf-8"
        );
    }
}
