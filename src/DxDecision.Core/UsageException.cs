namespace DxDecision.Core;

/// <summary>Something that the person running the program must mend. It is shown as one plain message.</summary>
public sealed class UsageException(string message) : Exception(message);
