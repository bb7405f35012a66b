using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace DxDecision.Service.Views;

internal static partial class Renderer
{
    /// <summary>A component as HTML. Razor encodes every value, so a sender's text stays text.</summary>
    public static async Task<string> RenderAsync<T>(IServiceProvider services, Dictionary<string, object?> parameters)
        where T : IComponent
    {
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<T>(ParameterView.FromDictionary(parameters))).ToHtmlString()
        );

        // A value's line ends are encoded too, so those that remain are only the templates' layout.
        return Layout().Replace(html, " ");
    }

    [GeneratedRegex(@"\r?\n\s*")]
    private static partial Regex Layout();
}
