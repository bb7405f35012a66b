using DxDecision.Core.Facts;

namespace DxDecision.Fhir.Bodies;

/// <summary>
/// Abandons the reading of one value, resource or body. It never leaves this project: callers get the
/// <see cref="Problem"/>.
/// </summary>
public sealed class UnreadableException(Problem problem) : Exception(problem.Detail)
{
    public UnreadableException(string detail)
        : this(new Problem(Reasons.Unparsable, detail)) { }

    public Problem Problem => problem;

    internal static UnreadableException TooLarge(string detail) => new(new Problem(Reasons.TooLarge, detail));

    internal static (T? Value, Problem? Problem) Catch<T>(Func<T> read) => Catch(read, read => read());

    /// <summary>For what is read of every result: a reader that captures nothing need not be allocated.</summary>
    internal static (T? Value, Problem? Problem) Catch<TFrom, T>(TFrom from, Func<TFrom, T> read)
    {
        try
        {
            return (read(from), null);
        }
        catch (UnreadableException unreadable)
        {
            return (default, unreadable.Problem);
        }
    }
}
