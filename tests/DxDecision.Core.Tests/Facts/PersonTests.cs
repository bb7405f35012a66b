using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Which ids are one person, and which are kept apart.</summary>
public class PersonTests
{
    private static readonly ReadSettings ByMrn = new() { PatientIdentifierSystem = "urn:mrn" };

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
    public void Patients_who_share_an_identifier_that_names_no_person_are_both_warned() =>
        Assert.Equal(["first", "second"], Warned(new Feed().Send(CorrectedUnderFreshIds())));

    [Fact]
    public void A_merge_ends_the_warning_about_a_shared_identifier()
    {
        var feed = new Feed().Send(CorrectedUnderFreshIds());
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
    public void A_merged_placeholders_birth_date_gives_way_when_people_are_known_by_identifier()
    {
        var feed = new Feed()
            .From(ByMrn)
            .Send(Carrying(Patient("placeholder", "1990", "female"), "7").MergedInto("real"))
            .Send(Carrying(Patient("real", "1940-01-01", "female"), "8"), Marker("o", "placeholder", 600));
        Assert.DoesNotContain("patient-conflict", feed.Warnings);
        Assert.Single(feed.Only.Prior.Modifiers);
    }

    [Fact]
    public void A_result_stays_under_an_identifier_that_nobody_carries() =>
        Assert.Equal(["urn:mrn|7"], ResultByIdentifier().AssessedPatients);

    [Fact]
    public void An_identifier_joins_the_one_patient_who_carries_it() =>
        Assert.Equal(["p"], ResultByIdentifier().Send(Patient("p").With(HasMrn)).AssessedPatients);

    [Fact]
    public void An_identifier_that_two_patients_carry_joins_neither() =>
        Assert.Equal(
            ["urn:mrn|7"],
            ResultByIdentifier().Send(Patient("p").With(HasMrn), Patient("q").With(HasMrn)).AssessedPatients
        );

    [Fact]
    public void An_identifier_joins_the_survivor_once_its_two_carriers_are_merged()
    {
        var feed = ResultByIdentifier().Send(Patient("p").With(HasMrn), Patient("q").With(HasMrn));
        Assert.Equal(["p"], feed.Send(Patient("q").With(HasMrn).MergedInto("p")).AssessedPatients);
    }

    [Fact]
    public void Birth_dates_that_differ_only_in_precision_do_not_conflict()
    {
        var feed = BornIn1940ByTwoSenders();
        Assert.DoesNotContain("patient-conflict", feed.Warnings);
        Assert.Single(feed.Only.Prior.Modifiers);
    }

    [Fact]
    public void Conflicting_birth_dates_leave_the_age_unknown_with_a_warning()
    {
        var feed = BornIn1940ByTwoSenders().Send(Patient("p", "1990-01-01", "female"));
        Assert.Contains("patient-conflict", feed.Warnings);
        Assert.Empty(feed.Only.Prior.Modifiers);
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

    private static Feed ResultByIdentifier() => new Feed().Send(Marker("o", "x", 100).With(SubjectByMrn));

    private static Feed BornIn1940ByTwoSenders() =>
        new Feed()
            .From(new() { Source = "a" })
            .Send(Patient("p", "1940-01-01", "female"), Marker("o", "p", 600))
            .From(new() { Source = "b" })
            .Send(Patient("p", "1940", "female"));
}
