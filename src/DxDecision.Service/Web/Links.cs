namespace DxDecision.Service.Web;

/// <summary>
/// The console's addresses. A sender's ids go into the query, where no character has a meaning of its own.
/// </summary>
internal static class Links
{
    public static string To(string path, params IEnumerable<(string Name, string? Value)> query) =>
        path
        + QueryString.Create(
            query.Where(pair => pair.Value is not null).Select(pair => KeyValuePair.Create(pair.Name, pair.Value))
        );

    /// <summary>To this very patient, even if the id is also someone else's hospital number.</summary>
    public static string Patient(string id, string? episode = null) =>
        To("/patient", ("id", id), ("episode", episode ?? ""));

    public static string Lots(Core.Pathways.AssayName assay, string? lot = null) =>
        To($"/assays/{assay.Pathway}/{assay.Test}/lots", ("lot", lot));

    public static string Controls(Core.Pathways.AssayName assay) => $"/assays/{assay.Pathway}/{assay.Test}/controls";

    public static string NewIncident(Core.Pathways.AssayName assay, string? lot = null) =>
        To("/incidents/new", ("assay", $"{assay}"), ("lot", lot));

    public static string Assay(string pathway, string test, string? lot = null, string? device = null) =>
        To($"/assays/{pathway}/{test}", ("lot", lot), ("device", device));

    public static string SignIn(string next) => To("/sign-in", ("next", next == "/" ? null : next));
}
