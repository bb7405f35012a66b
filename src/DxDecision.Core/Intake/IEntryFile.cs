namespace DxDecision.Core.Intake;

/// <summary>A file of any size, read as intake entries.</summary>
public interface IEntryFile
{
    /// <summary>
    /// How far into the file the reading has come, in bytes on disk; null once it is all in memory or done.
    /// </summary>
    long? Position { get; }

    /// <summary>The entries in order, some at a time. What cannot be read has a refusal.</summary>
    IEnumerable<IReadOnlyList<IntakeEntry>> Batches();
}
