using DxDecision.Core.Pathways;
using DxDecision.Service.Web;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Pathways;

/// <summary>The addresses of the editor, and of the pages that lead to it.</summary>
internal static class EditorLinks
{
    public const string Editor = "/pathway-editor";
    public const string Mapping = "/intake/mapping";

    public static string Edit(string id, string? version = null) =>
        Links.To(Editor, ("pathway", id), ("version", version));

    /// <param name="job">Its backtest.</param>
    public static string Saved(string draft, string? job = null) => Links.To(Editor, ("draft", draft), ("job", job));

    public static string Versions(string id) => $"/pathways/{id}/versions";

    public static string Retire(string id) => $"/pathways/{id}/retire";

    public static string NewList => Links.To(Editor, ("new", "assays"));

    public static string Starter(string id) => Links.To(Editor, ("starter", id));

    public static string Map(UnmappedCount row) =>
        Links.To(Mapping, ("code", row.Code), ("unit", row.Unit), ("reason", row.Reason));

    public static string Activated(Definition file) => Links.To("/pathways", ("activated", file.Version));

    public static string Text(Definition file) => $"/api/v1/pathways/{file.Id}/versions/{file.Version}";
}
