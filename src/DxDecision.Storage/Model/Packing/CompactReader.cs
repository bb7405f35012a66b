using System.Buffers.Text;
using System.Text;

namespace DxDecision.Storage.Model.Packing;

/// <summary>Reads what <see cref="CompactWriter"/> wrote, in the same order.</summary>
internal sealed class CompactReader(byte[] bytes)
{
    private readonly List<string> given = new(8);
    private DateTimeOffset lastTime = DateTimeOffset.UnixEpoch;
    private int position;

    public bool IsAtEnd => position == bytes.Length;

    public UInt128 Number()
    {
        UInt128 value = 0;
        for (var shift = 0; ; shift += 7)
        {
            var next = Take(1)[0];
            value |= (UInt128)(uint)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    public int Count() => checked((int)Number());

    public long SignOff() => UnZigZag((ulong)Number());

    public decimal Amount()
    {
        var (scale, sign) = Math.DivRem(Count(), 2);
        var digits = Number();
        return new((int)digits, (int)(digits >> 32), (int)(digits >> 64), isNegative: sign == 1, (byte)scale);
    }

    public string Text()
    {
        var (number, kind) = Begin();
        var size = checked((int)number);
        if ((TextKind)kind == TextKind.Known)
        {
            var common = CompactFields.CommonTexts;
            return size < common.Count ? common[size] : given[size - common.Count];
        }

        var text =
            (TextKind)kind == TextKind.Utf8
                ? Encoding.UTF8.GetString(Take(size))
                : Base64Url.EncodeToString(Take(((size * 6) + 7) / 8))[..size];
        given.Add(text);
        return text;
    }

    public DateTimeOffset Time()
    {
        var (number, bits) = Begin();
        var kind = (TimeKind)bits;
        var ticks = UnZigZag(number) * (kind.HasFlag(TimeKind.Ticks) ? 1 : TimeSpan.TicksPerSecond);
        var offset = kind.HasFlag(TimeKind.HasNewOffset) ? TimeSpan.FromMinutes(SignOff()) : lastTime.Offset;
        lastTime = new DateTimeOffset(lastTime.UtcTicks + ticks, TimeSpan.Zero).ToOffset(offset);
        return lastTime;
    }

    private static long UnZigZag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    private (ulong Number, int Kind) Begin()
    {
        var value = Number();
        return ((ulong)(value >> CompactFields.KindBits), (int)value & ((1 << CompactFields.KindBits) - 1));
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        var taken = bytes.AsSpan(position, count);
        position += count;
        return taken;
    }
}
