namespace DxDecision.Core;

public static class Failures
{
    /// <summary>
    /// An unexpected exception's type and place. Its message may quote a patient's data, so it stays out of the log.
    /// </summary>
    public static string Redacted(Exception error) =>
        $"{error.GetType()}\n{error.StackTrace}{(error.InnerException is { } inner ? $"\n--- caused by {Redacted(inner)}" : "")}";
}
