namespace DxDecision.Service.Common;

/// <summary>Something that the service depends on is down. The same request may succeed later.</summary>
internal sealed class OutageException(string message, Exception? cause = null) : Exception(message, cause);
