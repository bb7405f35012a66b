using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Syntax;

/// <summary>
/// Abandons the reading of one message. It never leaves this project: callers get the <see cref="Problem"/>.
/// </summary>
public sealed class UnusableException(string reason, string detail) : Exception(detail)
{
    public Problem Problem => new(reason, Message);
}
