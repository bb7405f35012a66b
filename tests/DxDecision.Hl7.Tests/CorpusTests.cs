using System.Text;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Fhir;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

/// <summary>Public messages, as their publishers wrote them.</summary>
public partial class CorpusTests
{
    private static readonly Hl7Reader Reader = new(new(), new() { ProcessingIds = "T,D,N" });
    private static readonly Lazy<List<AdmittedFile>> Corpus = new(() => [.. Files.Select(Admit)]);

    public static IEnumerable<string> Files =>
        Directory
            .EnumerateFiles(Repository.Shared("data/hl7v2"), "*.hl7", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal);

    private static string Named(string name) => Files.Single(file => Path.GetFileNameWithoutExtension(file) == name);

    // A list of assays with every code of the file, found without the reader: one assay for each code.
    private static PathwaySet Listing(List<string[]> observations)
    {
        var assays = observations
            .Select(obx => $"{obx[3]}^^^^^".Split('^'))
            .Select(parts => parts[0].Length == 0 ? $"{parts[5]}|{parts[3]}" : $"{parts[2]}|{parts[0]}")
            .Where(code => code != "|")
            .Distinct()
            .Select((code, i) => $"{{ id: a{i}, codes: [\"{code}\"] }}")
            .DefaultIfEmpty("{ id: none, codes: [L|none] }");
        var file = PathwayFile.Check($"id: corpus\nassays: [{string.Join(", ", assays)}]");
        Assert.Empty(file.Errors);
        return new([file.Definition]);
    }

    private static AdmittedFile Admit(string file)
    {
        var text = File.ReadAllText(file);
        var observations = Obx().Matches(text).Select(obx => $"{obx.Value}|||".Split('|')).ToList();
        var messages = Reader.Read(File.ReadAllBytes(file));
        var triage = new Triage(Listing(observations), new([], []), DateTimeOffset.UnixEpoch);
        var outcomes = triage.Admit(new("default", [.. messages.SelectMany(message => message.Entries)]));
        var answers = messages
            .SelectMany(message =>
                new Acknowledgements(message, AnswerMode.Original, default).Of([
                    .. outcomes.Where(outcome => outcome.Entry.Slot == message.Slot),
                ])
            )
            .Select(Encoding.UTF8.GetString)
            .ToList();
        return new(Path.GetFileNameWithoutExtension(file), text, observations.Count, outcomes, answers);
    }

    [Fact]
    public void Every_OBX_is_accounted_for()
    {
        foreach (var file in Corpus.Value)
        {
            var results = file.Outcomes.Where(outcome => outcome.Entry.Type == "Observation").ToList();
            Assert.Equal((file.Name, file.ObxCount), (file.Name, results.Count));
            Assert.DoesNotContain(results, result => result is { Outcome: IntakeOutcome.Unused, Problem: null });
        }
    }

    [Fact]
    public void Every_message_is_answered()
    {
        foreach (var file in Corpus.Value)
        {
            var asked = Header()
                .Matches(file.Text)
                .Select(header => header.Value)
                .Where(header => header.Field("MSH", 9) != "ACK");
            Assert.Equal(
                asked.Select(header => header.Field("MSH", 10)),
                file.Answers.Select(answer => answer.Field("MSA", 2))
            );
        }
    }

    [Fact]
    public void Only_messages_without_a_patient_are_refused()
    {
        var refused =
            from file in Corpus.Value
            from answer in file.Answers
            where answer.Field("MSA", 1) != "AA"
            select file.Name;

        // These two have a PID with no id in it.
        Assert.Equal(["OBX-to-Observation-sn-as-range-value", "OBX-to-Observation-sn-as-ratio-value-colon"], refused);
    }

    // The twins of the two OUL messages hold no value to compare with.
    [Theory]
    [InlineData("LAB-ORU-1", "microsoft-converter/LAB-ORU-1-expected")]
    [InlineData("LAB-ORU-2", "microsoft-converter/LAB-ORU-2-expected")]
    [InlineData("LRI_2.0-NG_CBC_Typ_Message", "microsoft-converter/LRI_2.0-NG_CBC_Typ_Message-expected")]
    [InlineData("ORU-R01-01", "microsoft-converter/ORU-R01-01-expected")]
    [InlineData("ORU-R01-RMGEAD", "microsoft-converter/ORU-R01-RMGEAD-expected")]
    [InlineData("OBX-to-Observation-sn-as-range-value", "cdc-reportstream/OBX-to-Observation-sn-as-range-value")]
    [InlineData(
        "OBX-to-Observation-sn-as-ratio-value-colon",
        "cdc-reportstream/OBX-to-Observation-sn-as-ratio-value-colon"
    )]
    [InlineData("sample_SR_ENTEREDINERROR_20240904-0001", "cdc-reportstream/sample_SR_ENTEREDINERROR_20240904-0001")]
    [InlineData("sample_oru_CDPH_NBS_20241021-001", "cdc-reportstream/sample_oru_CDPH_NBS_20241021-001")]
    [InlineData("valid_mars", "cdc-reportstream/valid_mars")]
    public void A_message_has_the_values_of_its_FHIR_twin(string message, string twin)
    {
        var withPatient = EmptyPid().Replace(File.ReadAllText(Named(message)), "PID|1||1");
        var own = Values(Sender.Facts(Reader.Read(Encoding.UTF8.GetBytes(withPatient))));
        var fhir = FhirReader.Read(File.ReadAllBytes(Repository.Shared($"data/fhir/{twin}.json")), new());
        var theirs = Values(fhir.Entries.SelectMany(entry => entry.Version?.Facts ?? []).OfType<ObservationFact>());

        Assert.NotEmpty(own);
        Assert.All(own, value => Assert.Contains(value, theirs));
    }

    // Of a number that repeats, the converters keep only the first.
    private static List<string> Values(IEnumerable<ObservationFact> results) =>
        [
            .. from result in results
            let sent = result.Measurements[0]
            let value = sent.Answer is { Codes: [], Words: [var text] } ? NumberText.Amount(text, sent) ?? sent : sent
            let answer = value.Answer is { Codes: [var code, ..] } ? code.Value : value.Answer?.ToString()
            where value.Codes.Count > 0 && (value.Amount is not null || answer is not null)
            select $"{value.Codes[0].Value} {(value.Amount is null ? answer : $"{value.Amount}/{value.Per}")}",
        ];

    [GeneratedRegex(@"(?<=[\r\n])OBX\|[^\r\n]*")]
    private static partial Regex Obx();

    [GeneratedRegex(@"MSH\|[^\r\n]*")]
    private static partial Regex Header();

    [GeneratedRegex(@"PID\|1(?=[\r\n])")]
    private static partial Regex EmptyPid();

    private sealed record AdmittedFile(
        string Name,
        string Text,
        int ObxCount,
        IReadOnlyList<EntryOutcome> Outcomes,
        List<string> Answers
    );
}
