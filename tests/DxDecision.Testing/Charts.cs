using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Testing;

/// <summary>Resources for the starter pathways, dated in days from <see cref="Make.Noon"/>.</summary>
public static class Charts
{
    public const string Embolism = "http://snomed.info/sct|59282003";
    public const string Hiv = "http://snomed.info/sct|86406008";
    public const string Strep = "http://snomed.info/sct|43878008";
    public const string IronDeficiency = "http://snomed.info/sct|87522002";
    public const string Ct = "36147-7";

    public static string Starter(string id) => File.ReadAllText(Repository.File($"deploy/pathways/{id}.yaml"));

    public static JsonObject Wells(decimal score, double day = 0, string patient = "p") =>
        Number(Id("wells", day, patient), patient, "urn:example:score|wells", score, time: Day(day));

    public static JsonObject DDimer(decimal value, double day = 0, string patient = "p") =>
        Marker(Id("dimer", day, patient), patient, value, Day(day));

    public static JsonObject CtScan(string answer, double day = 0, string patient = "p") =>
        Scan(Id("ct", day, patient), patient, answer, Day(day));

    public static JsonObject Antigen(string answer, double day = 0, string patient = "p") =>
        Answer(Id("antigen", day, patient), patient, "78012-2", answer, Day(day));

    public static JsonObject Culture(string answer, double day = 0, string patient = "p") =>
        Answer(Id("culture", day, patient), patient, "11268-0", answer, Day(day));

    public static JsonObject Screen(string answer, double day = 0, string patient = "p") =>
        Answer(Id("screen", day, patient), patient, "56888-1", answer, Day(day));

    public static JsonObject Differentiation(string answer, double day = 0, string patient = "p") =>
        Answer(Id("differentiation", day, patient), patient, "80203-3", answer, Day(day));

    public static JsonObject Rna(string answer, double day = 0, string patient = "p") =>
        Answer(Id("rna", day, patient), patient, "25835-0", answer, Day(day));

    public static JsonObject Haemoglobin(decimal value, double day = 0) =>
        Number(Id("hb", day, "p"), "p", "718-7", value, "g/dL", Day(day));

    public static JsonObject Ferritin(decimal value, double day = 0) =>
        Number(Id("ferritin", day, "p"), "p", "2276-4", value, "ug/L", Day(day));

    public static JsonObject Confirmed(string code, double day, string patient = "p") =>
        Diagnosis(Id("confirmed", day, patient), patient, "confirmed", Day(day), code);

    public static JsonObject Refuted(string code, double day, string patient = "p") =>
        Diagnosis(Id("refuted", day, patient), patient, "refuted", Day(day), code);

    public static JsonObject Clinically(this JsonObject condition, string status) =>
        condition.With("clinicalStatus", Coded($"http://terminology.hl7.org/CodeSystem/condition-clinical|{status}"));

    public static JsonObject Report(string code, double day = 0, string patient = "p") =>
        Result(Id("report", day, patient), patient, code, Day(day)).With("resourceType", "DiagnosticReport");

    public static JsonObject Concluding(this JsonObject report, string code) =>
        report.With("conclusionCode", new JsonArray(Coded(code)));

    public static JsonObject Holding(this JsonObject report, JsonObject result) =>
        report.With("result", new JsonArray(new JsonObject { ["reference"] = $"Observation/{result["id"]}" }));

    private static string Id(string kind, double day, string patient) =>
        FormattableString.Invariant($"{patient}-{kind}-{day}");
}
