using System.Buffers;
using System.Buffers.Text;
using System.Collections.Frozen;
using System.Text;

namespace DxDecision.Storage.Model.Packing;

/// <summary>Writes the values of one row in few bytes, for <see cref="CompactReader"/>.</summary>
internal sealed class CompactWriter
{
    private static readonly FrozenDictionary<string, int> CommonPlaces = CompactFields
        .CommonTexts.Index()
        .ToFrozenDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);

    private static readonly SearchValues<char> SixBitLetters = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
    );

    private readonly List<byte> bytes = new(128);
    private readonly List<string> given = new(8);
    private DateTimeOffset lastTime = DateTimeOffset.UnixEpoch;

    public byte[] ToArray() => [.. bytes];

    /// <summary>Seven bits to a byte, the lowest first. The top bit says that more follow.</summary>
    public void Number(UInt128 value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            bytes.Add((byte)(value | 0x80));
        }

        bytes.Add((byte)value);
    }

    public void Count(int count) => Number((uint)count);

    public void SignOff(long value) => Number(ZigZag(value));

    /// <summary>With its scale, so that 1.50 stays 1.50.</summary>
    public void Amount(decimal value)
    {
        Span<int> parts = stackalloc int[4];
        decimal.GetBits(value, parts);
        Count((value.Scale * 2) + (decimal.IsNegative(value) ? 1 : 0));
        Number(new UInt128((uint)parts[2], ((ulong)(uint)parts[1] << 32) | (uint)parts[0]));
    }

    public void Text(string text)
    {
        if (PlaceOf(text) is { } place)
        {
            Begin((uint)place, (int)TextKind.Known);
            return;
        }

        given.Add(text);
        if (text.AsSpan().ContainsAnyExcept(SixBitLetters))
        {
            var utf8 = Encoding.UTF8.GetBytes(text);
            Begin((uint)utf8.Length, (int)TextKind.Utf8);
            bytes.AddRange(utf8);
            return;
        }

        // Decoding it as Base64 packs it. That takes whole groups of four letters, and "A" stands for zero.
        var packed = Base64Url.DecodeFromChars(text.PadRight((text.Length + 3) / 4 * 4, 'A'));
        Begin((uint)text.Length, (int)TextKind.SixBit);
        bytes.AddRange(packed.AsSpan(0, ((text.Length * 6) + 7) / 8));
    }

    public void Time(DateTimeOffset time)
    {
        var ticks = time.UtcTicks - lastTime.UtcTicks;
        var isWholeSeconds = ticks % TimeSpan.TicksPerSecond == 0;
        var hasNewOffset = time.Offset != lastTime.Offset;
        var kind =
            (isWholeSeconds ? TimeKind.WholeSeconds : TimeKind.Ticks) | (hasNewOffset ? TimeKind.HasNewOffset : 0);
        Begin(ZigZag(isWholeSeconds ? ticks / TimeSpan.TicksPerSecond : ticks), (int)kind);
        if (hasNewOffset)
        {
            SignOff(time.TotalOffsetMinutes);
        }

        lastTime = time;
    }

    // 0, -1, 1, -2 become 0, 1, 2, 3, so that a small negative number is short too.
    private static ulong ZigZag(long value) => (ulong)((value << 1) ^ (value >> 63));

    private void Begin(ulong number, int kind) => Number(((UInt128)number << CompactFields.KindBits) | (uint)kind);

    private int? PlaceOf(string text)
    {
        if (CommonPlaces.TryGetValue(text, out var place))
        {
            return place;
        }

        var earlier = given.IndexOf(text);
        return earlier < 0 ? null : CommonPlaces.Count + earlier;
    }
}
