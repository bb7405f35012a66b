using DxDecision.Fhir.Bodies;
using DxDecision.Service.Common;
using Microsoft.Extensions.Http.Resilience;
using Polly;

namespace DxDecision.Service.FhirServers;

/// <summary>
/// Sends requests to a FHIR server and its token endpoint, and tries a passing failure three more times.
/// </summary>
internal sealed class ServerHttp(TlsSettings tls) : IDisposable
{
    private static readonly TimeSpan WholeAnswer = TimeSpan.FromMinutes(2);

    private static readonly ResiliencePipeline<HttpResponseMessage> Retries =
        new ResiliencePipelineBuilder<HttpResponseMessage>()
            .AddRetry(
                new HttpRetryStrategyOptions
                {
                    MaxRetryAttempts = 3,
                    Delay = TimeSpan.FromMilliseconds(200),
                    BackoffType = DelayBackoffType.Exponential,
                }
            )
            .AddTimeout(TimeSpan.FromSeconds(20))
            .Build();

    private readonly HttpClient http = new(OutgoingHttp.Handler(tls));

    /// <param name="makeRequest">Called for each attempt.</param>
    /// <exception cref="ServerException">No whole answer came.</exception>
    public async Task<ServerAnswer> SendAsync(Func<HttpRequestMessage> makeRequest, CancellationToken cancel)
    {
        async ValueTask<HttpResponseMessage> AttemptAsync(CancellationToken attempt)
        {
            using var request = makeRequest();
            return await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, attempt);
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(WholeAnswer);
        try
        {
            using var response = await Retries.ExecuteAsync(AttemptAsync, deadline.Token);
            await response.Content.LoadIntoBufferAsync(FhirLimits.BodyBytes, deadline.Token);
            var body = await response.Content.ReadAsByteArrayAsync(deadline.Token);
            return new(response.StatusCode, body, response.Headers.Date);
        }
        catch (Exception error) when (IsNoAnswer(error) && !cancel.IsCancellationRequested)
        {
            throw new ServerException(new(KindOf(error)), error.GetBaseException().Message);
        }
    }

    public void Dispose() => http.Dispose();

    private static FaultKind KindOf(Exception error) =>
        error is HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError }
            ? FaultKind.Untrusted
            : FaultKind.Unreachable;

    private static bool IsNoAnswer(Exception error) =>
        error is HttpRequestException or IOException or ExecutionRejectedException or OperationCanceledException;
}
