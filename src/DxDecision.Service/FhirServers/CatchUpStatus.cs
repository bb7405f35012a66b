using DxDecision.Storage.Queries;

namespace DxDecision.Service.FhirServers;

internal enum ReadState
{
    /// <summary>All that had changed by the last notification has been read.</summary>
    CaughtUp,
    Reading,

    /// <summary>An outage stopped the last search. It is tried again without being asked.</summary>
    Retrying,

    /// <summary>The server objects to this type. It is asked again at the next notification.</summary>
    Refused,
}

/// <summary>How the catch-up of one resource type from one source's FHIR server stands.</summary>
/// <param name="ContinuesFrom">The next search asks for what has changed since then.</param>
/// <param name="Cause">What stopped the last search, and what to do about it.</param>
internal sealed record CatchUpStatus(
    string Source,
    string Type,
    ReadState State,
    DateTime? ContinuesFrom,
    string? Cause
)
{
    public static CatchUpStatus Of(CatchUpState catchUp, string type)
    {
        var progress = catchUp.Of(type);
        var fault = new ServerFault((FaultKind)progress.Fault, progress.Status);
        var state = fault switch
        {
            { IsRefusal: true } => ReadState.Refused,
            { Kind: not FaultKind.None } => ReadState.Retrying,
            _ when progress.Served < catchUp.Requested => ReadState.Reading,
            _ => ReadState.CaughtUp,
        };
        var cause = fault.Kind == FaultKind.None ? null : fault.Explanation;
        return new(catchUp.Source, type, state, progress.From?.UtcDateTime, cause);
    }
}
