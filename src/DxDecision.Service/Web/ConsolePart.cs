using DxDecision.Service.Access;
using Microsoft.AspNetCore.Components;

namespace DxDecision.Service.Web;

/// <summary>A page, or a part of one, that knows the request and renders once, when its data are there.</summary>
public abstract class ConsolePart : ComponentBase
{
    [Inject]
    public required IHttpContextAccessor Accessor { get; set; }

    protected HttpContext Context =>
        Accessor.HttpContext ?? throw new InvalidOperationException("A page is rendered within a request.");

    protected CancellationToken Cancel => Context.RequestAborted;

    public sealed override async Task SetParametersAsync(ParameterView parameters)
    {
        parameters.SetParameterProperties(this);
        await LoadAsync();
        await base.SetParametersAsync(ParameterView.Empty);
    }

    protected virtual Task LoadAsync() => Task.CompletedTask;

    protected bool May(Right right) => Context.User.Has(right);

    /// <summary>A value from the URL's query; null when it is absent or blank.</summary>
    protected string? Given(string name) => Context.Given(name);

    /// <summary>Null unless this page is shown again because that form of it was refused.</summary>
    /// <param name="form">Null for the page's query.</param>
    protected Refusal? RefusalOf(string? form) =>
        Context.Refusal() is { } refusal && refusal.Form == form ? refusal : null;

    /// <summary>How many rows of a list its page leaves out. A list that has shrunk begins at its top again.</summary>
    protected int Skipped(string name, int count) =>
        int.TryParse(Given(name), out var skip) && skip > 0 && skip < count ? skip : 0;

    protected string Route(string name) => $"{Context.Request.RouteValues[name]}";

    /// <summary>A path with some of this request's parameters, and more.</summary>
    protected string Keeping(string path, IEnumerable<string> names, params (string Name, string? Value)[] more) =>
        Links.To(path, [.. names.Select(name => (name, Given(name))), .. more]);
}
