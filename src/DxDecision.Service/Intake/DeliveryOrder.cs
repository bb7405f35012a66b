using System.Runtime.CompilerServices;
using MassTransit;

namespace DxDecision.Service.Intake;

/// <summary>
/// Lines concurrent deliveries up again in the order of the queue. Between versions of a resource that carry no
/// version or date, arrival decides, so a correction must not overtake the result that it corrects.
/// </summary>
internal sealed class DeliveryOrder
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly ConditionalWeakTable<object, Line> byChannel = [];

    /// <summary>Runs a quick action once those of all earlier deliveries on the same channel have run.</summary>
    public Task<T> InTurnAsync<T>(ConsumeContext context, Func<T> action) =>
        context.TryGetPayload<RabbitMqBasicConsumeContext>(out var delivery)
        && context.TryGetPayload<MassTransit.RabbitMqTransport.ChannelContext>(out var channel)
            ? byChannel.GetValue(channel.Channel, _ => new()).InTurnAsync(delivery.DeliveryTag, action)
            : Task.FromResult(action());

    /// <summary>The deliveries of one channel, whose tags count up from 1.</summary>
    private sealed class Line
    {
        private readonly SortedDictionary<ulong, Action> waiting = [];
        private ulong next = 1;

        public async Task<T> InTurnAsync<T>(ulong tag, Func<T> action)
        {
            var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
            lock (waiting)
            {
                waiting[tag] = () => done.SetResult(action());
                Release(0);
            }

            // An earlier delivery may never come this far. Waiting for it must not stop the queue.
            await ((Task)done.Task).WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            lock (waiting)
            {
                Release(tag);
            }

            return await done.Task;
        }

        private void Release(ulong upTo)
        {
            while (waiting.Count > 0 && waiting.First() is var (tag, run) && tag <= Math.Max(next, upTo))
            {
                waiting.Remove(tag);
                next = Math.Max(next, tag + 1);
                run();
            }
        }
    }
}
