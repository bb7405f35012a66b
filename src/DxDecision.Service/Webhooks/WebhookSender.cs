using System.Globalization;
using System.Net;
using System.Text;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using DxDecision.Storage.Model;
using Stopwatch = System.Diagnostics.Stopwatch;

namespace DxDecision.Service.Webhooks;

/// <summary>
/// Delivers the log to one webhook, one event and one replica at a time. It never passes an event that was not taken.
/// </summary>
internal sealed class WebhookSender(
    string name,
    WebhookSettings hook,
    Database database,
    EventLog log,
    WebhookStates states,
    ILogger<WebhookSender> logger
) : Worker(database, logger)
{
    private const int PageSize = 200;
    private const int LongestWaitSeconds = 600;

    // Progress is saved this often, which bounds what is sent again after a crash.
    private static readonly TimeSpan SaveEvery = TimeSpan.FromSeconds(1);

    private static readonly HttpClient Http = new(OutgoingHttp.Handler()) { Timeout = TimeSpan.FromSeconds(15) };

    protected override bool WakesOnEvents => true;

    protected override Task<bool> StepAsync(CancellationToken cancel) =>
        Database.LeadAsync($"webhook.{name}", () => DeliverAsync(cancel), cancel);

    private async Task<bool> DeliverAsync(CancellationToken cancel)
    {
        var before = await states.ReadAsync(name, cancel);
        if (before.IsDisabled || before.NextAttemptAt > Database.Now)
        {
            return false;
        }

        var after = await DeliverPageAsync(before, cancel);
        return after != before && await states.SaveAsync(after, CancellationToken.None);
    }

    private async Task<WebhookRow> DeliverPageAsync(WebhookRow state, CancellationToken cancel)
    {
        try
        {
            var page = await log.ReadAsync(state.Position, PageSize, hook.ToFilter(), cancel);
            var watch = Stopwatch.StartNew();
            foreach (var logged in page.Events)
            {
                if (await PostAsync(logged.Event, cancel) is var (failure, isGone))
                {
                    var wait = TimeSpan.FromSeconds(
                        Math.Min(Math.Pow(2, state.Failures), LongestWaitSeconds)
                            * (0.8 + (0.2 * Random.Shared.NextDouble()))
                    );
                    return state with
                    {
                        Position = logged.Position - 1,
                        Failures = state.Failures + 1,
                        LastError = failure,
                        IsDisabled = isGone,
                        NextAttemptAt = isGone ? null : StoredTime.Of(Database.Now + wait),
                    };
                }

                state = new(name, logged.Position, state.Revision) { LastDeliveredAt = Database.Now };
                if (watch.Elapsed > SaveEvery)
                {
                    return state;
                }
            }

            return state with
            {
                Position = page.Position,
            };
        }
        catch (LostCursorException lost)
        {
            return state with { IsDisabled = true, LastError = lost.Message };
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            return state;
        }
    }

    // The failure is told in our own words, since a receiver's answer may quote the patient.
    private async Task<(string Failure, bool IsGone)?> PostAsync(DxEvent happened, CancellationToken cancel)
    {
        var body = DxJson.Write(happened);
        var timestamp = Database.Now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        using var request = new HttpRequestMessage(HttpMethod.Post, hook.Url)
        {
            Content = new StringContent(body, Encoding.UTF8, "application/cloudevents+json"),
            Headers =
            {
                { "webhook-id", happened.Id },
                { "webhook-timestamp", timestamp },
                { "webhook-signature", hook.Sign(happened.Id, timestamp, body) },
            },
        };
        try
        {
            using var response = await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
            return response.IsSuccessStatusCode
                ? null
                : ($"The receiver answered {(int)response.StatusCode}.", response.StatusCode == HttpStatusCode.Gone);
        }
        catch (Exception error)
            when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
        {
            return (
                error is HttpRequestException failed
                    ? $"The receiver cannot be reached ({failed.HttpRequestError})."
                    : $"The receiver did not answer in {Http.Timeout.TotalSeconds} s.",
                false
            );
        }
    }
}
