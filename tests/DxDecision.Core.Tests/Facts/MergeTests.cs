using DxDecision.Core.Facts;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Merges of patients, in the order in which they might be sent.</summary>
public class MergeTests
{
    private static Feed MergedOnce() =>
        new Feed().Send(Marker("1", "c", 100), Scan("2", "b", "negative"), Patient("c").MergedInto("b"));

    private static Feed MergedTwice() =>
        MergedOnce()
            .Send(Patient("z").With("{ 'link': [{ 'type': 'replaces', 'other': { 'reference': 'Patient/b' } }] }"));

    private static Feed MergedInACircle() =>
        MergedTwice().Send(Patient("z").MergedInto("c"), Patient("b").MergedInto("z"));

    [Fact]
    public void A_merge_brings_all_results_to_the_survivor()
    {
        var assessment = MergedOnce().Only;
        Assert.Equal(("b", 2), (assessment.Patient, assessment.Evidence.Count));
    }

    [Fact]
    public void A_chain_of_merges_is_followed_to_its_end() => Assert.Equal(["z"], MergedTwice().AssessedPatients);

    [Fact]
    public void Merges_that_run_in_a_circle_leave_one_person() => Assert.Single(MergedInACircle().Episodes);

    [Fact]
    public void Patients_sent_again_without_their_links_are_apart_again() =>
        Assert.Equal(["b", "c"], MergedInACircle().Send(Patient("c"), Patient("b"), Patient("z")).AssessedPatients);

    [Fact]
    public void Replacing_an_identifier_merges_the_patient_who_carries_it()
    {
        var survivor = Patient("b")
            .With(
                "{ 'link': [{ 'type': 'replaces', 'other': { 'identifier': { 'system': 'urn:mrn', 'value': '7' } } }] }"
            );
        var feed = new Feed().Send(Patient("a").With(HasMrn), Marker("1", "a", 6000), Marker("2", "b", 100), survivor);
        Assert.Equal(["b"], feed.AssessedPatients);
    }
}
