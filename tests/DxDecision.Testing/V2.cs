using System.Globalization;

namespace DxDecision.Testing;

/// <summary>Small HL7 v2 messages for the pathway in <see cref="Make"/>.</summary>
public static class V2
{
    public const string Noon = "20260301120000";
    public const string MarkerCode = "48065-7^D-dimer^LN";

    /// <summary>A segment from its fields' numbers and values.</summary>
    public static string Segment(string name, params (int Number, object Value)[] fields) => name.With(fields);

    /// <summary>A copy of a segment, or of a message's header, with some fields replaced.</summary>
    public static string With(this string text, params (int Number, object Value)[] fields)
    {
        var lines = text.Split('\r', 2);
        var values = lines[0].Split('|').ToList();
        foreach (var (number, value) in fields)
        {
            var position = values[0] == "MSH" ? number - 1 : number;
            values.AddRange(Enumerable.Repeat("", Math.Max(0, position + 1 - values.Count)));
            values[position] = Convert.ToString(value, CultureInfo.InvariantCulture);
        }

        lines[0] = string.Join('|', values);
        return string.Join('\r', lines);
    }

    /// <summary>A message that was made an hour after noon.</summary>
    public static string Message(string type, params IEnumerable<string> segments) =>
        string.Concat(
            segments.Prepend($@"MSH|^~\&|LIS|LAB|DX|HOSP|20260301130000||{type}|M1|P|2.5.1").Select(line => line + '\r')
        );

    /// <summary>The same message, made some hours later.</summary>
    public static string Later(this string message, int hours = 1) =>
        message.With(
            (
                7,
                new DateTime(2026, 3, 1, 13, 0, 0, DateTimeKind.Utc)
                    .AddHours(hours)
                    .ToString("yyyyMMddHHmmss", CultureInfo.InvariantCulture)
            )
        );

    public static string Pid(string patient = "123") =>
        Segment(
            "PID",
            (1, 1),
            (3, $"{patient}^^^HOSP^MR"),
            (5, "Surname^Given"),
            (7, "19800101"),
            (8, "M"),
            (11, "1 Elm Street")
        );

    public static string Pv1(string visit = "V1", string ward = "W1") =>
        Segment("PV1", (2, "I"), (3, $"{ward}^12^B"), (19, visit));

    public static string Obr(string order = "F1") => Segment("OBR", (1, 1), (3, order), (4, "DD^D-dimer^L"), (7, Noon));

    public static string Obx(object value, string status = "F") =>
        Segment("OBX", (1, 1), (2, "NM"), (3, MarkerCode), (5, value), (6, "ng/mL"), (11, status));

    public static string Dg1(string type = "F", string code = "I26.99^Pulmonary embolism^I10") =>
        Segment("DG1", (1, 1), (3, code), (5, "20260302120000"), (6, type));

    public static string Oru(params IEnumerable<string> segments) => Message("ORU^R01^ORU_R01", segments);

    public static string Marker(object value, string status = "F", string patient = "123", string order = "F1") =>
        Oru(Pid(patient), Obr(order), Obx(value, status));

    public static string Update(params IEnumerable<string> segments) => Message("ADT^A08^ADT_A01", segments);

    public static string Merge(string retired, string survivor) =>
        Message("ADT^A40^ADT_A39", Pid(survivor), $"MRG|{retired}^^^HOSP^MR");

    /// <summary>A field of the first segment of a name, as written.</summary>
    public static string Field(this string message, string segment, int number)
    {
        var fields = message.Split('\r').First(line => line.StartsWith(segment, StringComparison.Ordinal)).Split('|');
        return fields.ElementAtOrDefault(segment == "MSH" ? number - 1 : number) ?? "";
    }
}
