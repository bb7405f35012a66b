using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Uploads;

/// <summary>Refuses uploads to the demo, and bounds how many a replica opens at once.</summary>
internal sealed class UploadGate(Settings settings) : IDisposable
{
    public const string DemoRefusal =
        "The demo holds only synthetic data, and throws it away. Start the service without --demo to upload your own.";

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);
    private readonly SemaphoreSlim places = new(2);

    public void RefuseDemo()
    {
        if (settings.Demo)
        {
            throw new ApiException(StatusCodes.Status403Forbidden, DemoRefusal);
        }
    }

    public async Task<T> PassAsync<T>(Func<T> read, CancellationToken cancel)
    {
        if (!await places.WaitAsync(LongestWait, cancel))
        {
            throw new OutageException("Other uploads are being read. Reload this page in a minute.");
        }

        try
        {
            return read();
        }
        finally
        {
            places.Release();
        }
    }

    public void Dispose() => places.Dispose();
}
