using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Fhir.Output;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class OutputTests
{
    [Fact]
    public void Our_own_assessment_sent_back_is_not_a_prior()
    {
        var feed = new Feed().Send(Marker("o", "p", 3000));
        var ours = RiskAssessments.One(feed.Only, PathwayFile.Read(Make.Pathway).Pathway, xml: false).Body.ToArray();
        Assert.Equal(0.15, feed.Send(ours).Only.PretestProbability);
    }
}
