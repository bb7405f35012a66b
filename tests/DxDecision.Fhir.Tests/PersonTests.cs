using System.Text.Json.Nodes;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Which ids are one person, and which are kept apart.</summary>
public class PersonTests
{
    private const string Accession = "{ 'identifier': [{ 'system': 'urn:lis', 'value': 'A1' }] }";
    private static readonly ReadSettings ByMrn = new() { PatientIdentifierSystem = "urn:mrn" };

    private static JsonObject Carrying(JsonObject patient, string mrn, string use = "usual") =>
        patient.With(
            $"{{ 'identifier': [{{ 'system': 'urn:visit', 'value': '{Guid.NewGuid()}' }}, {{ 'system': 'urn:mrn', 'value': '{mrn}', 'use': '{use}' }}] }}"
        );

    private static JsonObject[] CorrectedUnderFreshIds() =>
        [
            Carrying(Patient("first"), "7"),
            Marker("a", "first", 100).With(Accession),
            Carrying(Patient("second"), "7"),
            Marker("b", "second", 900).With(Accession).With("status", "corrected"),
        ];

    private static List<string> Warned(Feed feed) =>
        [
            .. feed
                .Episodes.Select(episode => episode.Assessment)
                .Where(assessment => assessment.Warnings.Any(warning => warning.Code == "shared-identifier"))
                .Select(assessment => assessment.Patient),
        ];

    [Fact]
    public void No_two_namespaces_give_one_key_whatever_is_sent()
    {
        string[] spaces = ["b", "b:c", "~b", "b:~c", "urn"];
        string[] starts = ["", "b:", "c:", "~", "~b:", "~c:", ":", "urn:mrn|"];
        var ids = starts.SelectMany(_ => starts, (first, second) => $"{first}{second}77").Distinct().ToList();

        var keys = spaces
            .Append(null)
            .Select(space => new ReadSettings { PatientNamespace = space, AllNamespaces = spaces })
            .SelectMany(settings => ids.Select(settings.PatientKey));

        Assert.Distinct(keys);
    }

    [Theory]
    [InlineData(null, "77", "77")]
    [InlineData(null, "urn:mrn|7", "urn:mrn|7")]
    [InlineData(null, "bb:77", "bb:77")]
    [InlineData(null, "b:77", "~b:77")]
    [InlineData("b", "b:77", "b:b:77")]
    public void Only_an_id_that_enters_another_namespace_is_marked(string space, string sent, string key) =>
        Assert.Equal(key, new ReadSettings { PatientNamespace = space, AllNamespaces = ["b"] }.PatientKey(sent));

    [Fact]
    public void Patients_who_share_the_identifier_that_names_a_person_are_one_in_any_order()
    {
        foreach (var sent in new[] { CorrectedUnderFreshIds(), [.. CorrectedUnderFreshIds().Reverse()] })
        {
            var feed = new Feed().From(ByMrn).Send(sent);
            Assert.Equal(
                ("urn:mrn|7", "900 ng/mL", Decision.Test),
                (feed.Only.Patient, feed.Verdict, feed.Only.Decision)
            );
            Assert.Empty(Warned(feed));
        }
    }

    [Fact]
    public void Otherwise_both_are_warned_until_they_are_merged()
    {
        var feed = new Feed().Send(CorrectedUnderFreshIds());
        Assert.Equal(["first", "second"], Warned(feed));

        feed.Send(Carrying(Patient("first"), "7").MergedInto("second"));
        Assert.Equal("900 ng/mL", feed.Verdict);
        Assert.Empty(Warned(feed));
    }

    [Fact]
    public void An_old_identifier_merges_nobody()
    {
        var feed = new Feed()
            .From(ByMrn)
            .Send(Carrying(Patient("p"), "7", "old"), Marker("a", "p", 100))
            .Send(Carrying(Patient("q"), "7", "old"), Marker("b", "q", 900));
        Assert.Equal(["p", "q"], Warned(feed));
    }

    [Fact]
    public void A_contained_patient_or_one_without_an_id_is_known_by_the_identifier_that_names_the_person()
    {
        JsonObject InBundle(JsonObject result) =>
            Bundle(
                "message",
                Json("{ 'fullUrl': 'urn:uuid:1' }").With("resource", Carrying(Patient(null), "7")),
                result.With("{ 'subject': { 'reference': 'urn:uuid:1' } }")
            );
        var containing = Scan("c", "x", "negative")
            .With("{ 'subject': { 'reference': '#p' } }")
            .With("contained", new JsonArray(Carrying(Patient("p"), "7")));

        var only = new Feed()
            .From(ByMrn)
            .Send(InBundle(Marker("a", "x", 100)), InBundle(Marker("b", "x", 900, Day(1))), containing)
            .Only;

        Assert.Equal(("urn:mrn|7", 2, 1), (only.Patient, only.Evidence.Count, only.NotCounted.Count));
    }

    [Fact]
    public void A_merged_placeholders_birth_date_gives_way_when_people_are_known_by_identifier()
    {
        var feed = new Feed()
            .From(ByMrn)
            .Send(Carrying(Patient("placeholder", "1990", "female"), "7").MergedInto("real"))
            .Send(Carrying(Patient("real", "1940-01-01", "female"), "8"), Marker("o", "placeholder", 600));
        Assert.DoesNotContain("patient-conflict", feed.Warnings);
        Assert.Single(feed.Only.Prior.Modifiers);
    }

    [Theory]
    [InlineData("04/03/1980", "Not known: age (the birth date was unreadable).")]
    [InlineData("1980-02-30", "Not known: age (the birth date was unreadable).")]
    [InlineData("2080-03-04", "Not known: age (the birth date is later than the episode).")]
    [InlineData(null, "Not known: age.")]
    public void A_birth_date_that_gives_no_age_is_named_as_the_cause(string born, string expected)
    {
        var containing = Marker("o", "x", 600)
            .With("{ 'subject': { 'reference': '#p' } }")
            .With("contained", new JsonArray(Patient("p", born)));
        Feed[] feeds = [new Feed().Send(Patient("p", born), Marker("o", "p", 600)), new Feed().Send(containing)];

        Assert.All(feeds, feed =>
            Assert.Contains(feed.Only.Warnings, warning =>
                warning.Detail.StartsWith(expected, StringComparison.Ordinal)
            )
        );
    }
}
