namespace DxDecision.Service.Tests;

/// <summary>The real time, moved by what a test chooses. The background jobs' short rests pass four times as fast.</summary>
public sealed class ShiftedClock : TimeProvider
{
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    public TimeSpan Ahead { get; set; }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        var isRest = dueTime > TimeSpan.Zero && dueTime <= LongestRest;
        return base.CreateTimer(callback, state, isRest ? dueTime / 4 : dueTime, period);
    }
}
