using System.Reflection;
using NetArchTest.Rules;

namespace DxDecision.Service.Tests;

/// <summary>References point one way between folders, as the compiler makes them do between projects.</summary>
public class ArchitectureTests
{
    private const string Root = "(root)";

    /// <summary>Each project's folders, from the bottom up. A folder may use only those before it.</summary>
    private static readonly Dictionary<string, string> Folders = new()
    {
        ["Core"] =
            $"{Root} Probabilities Facts Units Readings Pathways Diagnoses Assessments PathwayFiles Accuracy Learning "
            + "Drift Lots Incidents Controls Intake",
        ["Fhir"] = $"Bodies Resources Output Search {Root}",
        ["Hl7"] = $"Syntax Amendments Segments Results {Root}",
        ["Storage"] =
            $"Model Migrations Providers {Root} Pathways Batches Queries Access Drift Lots Incidents Controls Monitor "
            + "Mending Assessments Events Removal Loads",
        ["Service"] =
            "Common Configuration Access Views Web Security Jobs Pathways Editor Assessments Quality Drift Lots "
            + "Controls Incidents Events Webhooks "
            + "FhirServers Telemetry Intake Hl7 CdsHooks Removal Mending Studies Loads Uploads "
            + "Learning Simulation Reports Dashboard Hosting Cli",
    };

    public static TheoryData<string> Projects => [.. Folders.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Every_folder_has_a_place_in_the_order(string project)
    {
        var found = TypesByFolder(project).Select(folder => folder.Key).Except([Root]);

        Assert.Equal(Folders[project].Split(' ').Except([Root]).Order(), found.Order());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folder_uses_one_above_it(string project)
    {
        var bottomUp = Folders[project].Split(' ');

        var upward = bottomUp.SkipLast(1).SelectMany((folder, place) => Uses(project, folder, bottomUp[(place + 1)..]));

        var report = string.Join('\n', upward);
        Assert.True(report.Length == 0, report);
    }

    [Fact]
    public void The_check_sees_a_reference_that_exists() => Assert.NotEmpty(Uses("Core", "Assessments", ["Pathways"]));

    private static Assembly AssemblyOf(string project) =>
        Assembly.Load(project == "Service" ? "dxdecision" : $"DxDecision.{project}");

    private static ILookup<string, string> TypesByFolder(string project)
    {
        var prefix = $"DxDecision.{project}";
        var own = AssemblyOf(project)
            .GetTypes()
            .Where(type => !type.IsNested && $"{type.Namespace}.".StartsWith($"{prefix}.", StringComparison.Ordinal));
        return own.ToLookup(type => type.Namespace.Split('.').ElementAtOrDefault(2) ?? Root, type => type.FullName);
    }

    // Each type of a folder that uses any type of some others.
    private static IEnumerable<string> Uses(string project, string folder, string[] others)
    {
        var types = TypesByFolder(project);
        var own = types[folder].ToHashSet();
        var result = Types
            .InAssembly(AssemblyOf(project))
            .That()
            .MeetCustomRule(type => own.Contains(type.FullName))
            .ShouldNot()
            .HaveDependencyOnAny([.. others.SelectMany(other => types[other])])
            .GetResult();
        return result.FailingTypes.Select(type => $"{type.FullName}: {type.Explanation}");
    }
}
