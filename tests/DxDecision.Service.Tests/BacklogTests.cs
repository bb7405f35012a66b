using System.Text;
using DxDecision.Core.Intake;
using DxDecision.Hl7;
using DxDecision.Service.Intake;

namespace DxDecision.Service.Tests;

/// <summary>In a flood two batches run at once, but never two whose order matters.</summary>
public class BacklogTests
{
    private static readonly string Merge = V2.Merge(retired: "123", survivor: "456");

    private static string ListOf(string patient) => V2.Update(V2.Pid(patient), V2.Pv1($"V{patient}"), V2.Dg1());

    private static PendingMessage Pending(string text)
    {
        var message = new Hl7Reader(new(), new()).Read(Encoding.UTF8.GetBytes(text)).Single();
        return new(new Submission("default", message.Entries), waitsOutOutage: true, default);
    }

    private static bool RunsBeside(string running, string next)
    {
        var backlog = new Backlog();
        backlog.Add(Pending(running));
        backlog.BeginBatch();

        var waiting = Pending(next);
        backlog.Add(waiting);
        foreach (var other in Enumerable.Range(1_000, 500))
        {
            backlog.Add(Pending(ListOf($"{other}")));
        }

        return backlog.BeginBatch()?.Contains(waiting) == true;
    }

    [Fact]
    public void A_list_of_diagnoses_for_someone_else_runs_beside_a_merge() =>
        Assert.True(RunsBeside(Merge, ListOf("789")));

    [Theory]
    [InlineData("123")]
    [InlineData("456")]
    public void A_list_of_diagnoses_under_either_id_waits_for_the_merge(string patient) =>
        Assert.False(RunsBeside(Merge, ListOf(patient)));

    [Fact]
    public void A_merge_waits_for_a_list_of_diagnoses_under_the_retired_id() =>
        Assert.False(RunsBeside(ListOf("123"), Merge));
}
