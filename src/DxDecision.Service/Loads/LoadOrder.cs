using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;

namespace DxDecision.Service.Loads;

/// <summary>Who asks for a load, and how it is to be done.</summary>
/// <param name="Id">Null for a preview, which takes the same steps and stores nothing.</param>
internal sealed record LoadOrder(string? Id, LoadKind Kind, string By, ReadSettings Reading)
{
    /// <summary>Whether a code that nothing uses is to become an assay.</summary>
    public Func<Code, bool> Watches { get; init; } = _ => false;

    public Func<Code, Bias?> AllowableBias { get; init; } = _ => null;

    /// <summary>The name under which lot changes are recorded, in place of the table's own.</summary>
    public string? Signer { get; init; }

    /// <summary>
    /// That a row is stored already says that the patient had the test, and with what result. Without this, the report
    /// says only what the table itself does.
    /// </summary>
    public bool SeesStored { get; init; } = true;

    /// <summary>Is told the share that is done.</summary>
    public Func<double, Task> Progress { get; init; } = _ => Task.CompletedTask;

    /// <summary>Is told whom the tables name, before anything about them is read or stored.</summary>
    public Func<IReadOnlyList<string>, Task> Concerns { get; init; } = _ => Task.CompletedTask;
}
