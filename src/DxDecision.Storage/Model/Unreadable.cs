using System.Diagnostics.CodeAnalysis;

namespace DxDecision.Storage.Model;

internal static class Unreadable
{
    /// <summary>What some stored bytes or text hold; null if they are damaged.</summary>
    /// <param name="parse">Works in memory, so that a failure can have no other cause.</param>
    [SuppressMessage("Design", "CA1031", Justification = "Damaged bytes can make a parser fail in any way.")]
    public static T? OrNull<T>(Func<T> parse)
        where T : class
    {
        try
        {
            return parse();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return null;
        }
    }
}
