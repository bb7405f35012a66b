using System.Text;
using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Tests;

public class FramingTests
{
    private static readonly string First = Marker(300);
    private static readonly string Second = Marker(900, order: "F2");

    private static List<string> Frames(string stream, int bytesPerRead, int limit = 10_000)
    {
        var framer = new MllpFramer(limit);
        var frames = Encoding.UTF8.GetBytes(stream).Chunk(bytesPerRead).SelectMany(read => framer.Take(read));
        return
        [
            .. frames.Select(frame => frame.IsTooLarge ? "too large" : Encoding.UTF8.GetString(frame.Content.Span)),
        ];
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(100_000)]
    public void Frames_are_found_among_stray_bytes_however_the_reads_fall(int bytesPerRead)
    {
        var stream = $"\0\0{MllpClient.Frame(First)}\0\r\n{MllpClient.Frame("")}{MllpClient.Frame(Second)}\0";
        Assert.Equal([First, Second], Frames(stream, bytesPerRead));
    }

    [Fact]
    public void A_frame_that_was_given_up_is_dropped_when_the_sender_begins_again() =>
        Assert.Equal([Second], Frames($"\v{First[..^14]}{MllpClient.Frame(Second)}", 9));

    [Fact]
    public void Framing_bytes_inside_a_text_do_not_cut_the_message()
    {
        var message = Oru(Pid(), Obr(), "NTE|1||pasted\vfrom a\u001cdocument", Obx(300));
        Assert.Equal([message], Frames(MllpClient.Frame(message), 3));
    }

    [Fact]
    public void A_frame_over_the_limit_costs_only_itself() =>
        Assert.Equal(
            ["too large", Second],
            Frames(MllpClient.Frame(First + new string('x', 5_000)) + MllpClient.Frame(Second), 64, limit: 1_000)
        );

    [Fact]
    public void A_frame_without_its_end_is_not_given() => Assert.Empty(Frames($"\v{First}\u001c", 50));
}
