using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Uploads;

/// <summary>Refuses uploads to the demo, and bounds how many a replica holds in memory at once.</summary>
internal sealed class UploadGate(Settings settings) : IDisposable
{
    public const string DemoRefusal =
        "The demo holds only synthetic data, and throws it away. Start the service without --demo to upload your own.";

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);
    private readonly SemaphoreSlim places = new(2);

    public async Task<IResult> PassAsync(Func<Task<IResult>> step, CancellationToken cancel)
    {
        if (settings.Demo)
        {
            throw new ApiException(StatusCodes.Status403Forbidden, DemoRefusal);
        }

        if (!await places.WaitAsync(LongestWait, cancel))
        {
            throw new OutageException("Other uploads are being read. Reload this page in a minute.");
        }

        try
        {
            return await step();
        }
        finally
        {
            places.Release();
        }
    }

    public void Dispose() => places.Dispose();
}
