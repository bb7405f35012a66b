using DxDecision.Core.Incidents;

namespace DxDecision.Service.Common;

internal static class Guards
{
    /// <summary>A guard's refusal is a conflict.</summary>
    public static async Task<T> GuardedAsync<T>(Task<T> act)
    {
        try
        {
            return await act;
        }
        catch (RefusedActException refusal)
        {
            var remedy =
                refusal is UnsettledRecallException ? " To close it all the same, set `leavePatientsOpen`." : "";
            throw new ApiException(StatusCodes.Status409Conflict, refusal.Message + remedy, refusal);
        }
    }
}
