using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Erasure empties a quarantined message on this answer, so it must never leave anyone out.</summary>
public class NamedPatientsTests
{
    [Fact]
    public void Everyone_in_a_Bundle_is_named_as_they_would_be_stored()
    {
        var report = Result("r", "q", "1-1").With("contained", new JsonArray(Marker("c", "s", 1)));
        var bundle = Bundle("transaction", Patient("p").MergedInto("t"), Device("d", "A"), report);

        Assert.Equal(["north:p", "north:t", "north:q", "north:s"], Named(bundle, new() { PatientNamespace = "north" }));
    }

    [Fact]
    public void A_part_that_may_be_about_anyone_leaves_the_answer_open()
    {
        var own = Marker("a", "p", 900);
        object[] bodies =
        [
            Text(own)[..^5],
            Lines([own, Marker("b", "q", 900)]),
            Bundle("transaction", own, Marker("b", "q", 900).With("{ 'subject': null }")),
            Bundle("transaction", own, Json("{ 'request': { 'method': 'DELETE', 'url': 'Observation/b' } }")),
            Bundle("transaction", own, Bundle("batch", Marker("b", "q", 900))),
        ];

        Assert.Equal(["p"], Named(own, new()));
        Assert.All(bodies, body => Assert.Null(Named(body, new())));
    }

    private static IReadOnlyCollection<string> Named(object body, ReadSettings settings) =>
        NamedPatients.In(Encoding.UTF8.GetBytes(Text(body)), settings);
}
