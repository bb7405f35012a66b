using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Intake;

/// <summary>Whose ids are kept apart when several senders write to one store.</summary>
public class NamespaceTests
{
    private static Feed OneResultIdFromTwoSenders() =>
        new Feed()
            .From(new() { Source = "a" })
            .Send(Marker("1", "p", 100))
            .From(new() { Source = "b" })
            .Send(Scan("1", "p", "negative"));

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
    public void Two_senders_may_use_one_result_id_for_the_same_patient() =>
        Assert.Equal(2, OneResultIdFromTwoSenders().Only.Evidence.Count);

    [Fact]
    public void A_sender_with_a_namespace_has_patients_of_its_own()
    {
        var feed = OneResultIdFromTwoSenders().From(new() { Source = "c", PatientNamespace = "other" });
        Assert.Equal(["other:p", "p"], feed.Send(Marker("1", "p", 900)).AssessedPatients);
    }
}
