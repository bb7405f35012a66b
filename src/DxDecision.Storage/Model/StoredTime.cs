namespace DxDecision.Storage.Model;

public static class StoredTime
{
    /// <summary>In UTC and whole microseconds, as both providers give it back.</summary>
    public static DateTimeOffset Of(DateTimeOffset time) =>
        new(time.UtcTicks - (time.UtcTicks % TimeSpan.TicksPerMicrosecond), TimeSpan.Zero);
}
