using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

/// <summary>Damaged input, the same on every run.</summary>
[Trait("Speed", "Slow")]
public class MutationTests
{
    private static readonly string[] Pieces =
    [
        "|",
        "^",
        "~",
        "\\",
        "&",
        "\r",
        "\n",
        "\v",
        "\u001c\r",
        "\0",
        "\"\"",
        "\\X",
        "\\XZZ\\",
        "\\XD800\\",
        "µ",
        "😀",
        "MSH|^~\\&|",
        "\rMSH|^|",
        "\rPID|",
        "\rOBR|",
        "\rOBX|",
        "\rSPM|",
        "\rSAC|",
        "\rMRG|",
        "\rDG1|",
        "99999999999999999999999999999999",
        "1e999",
        "00010101",
        "29991231235959-1400",
        "U",
        "D",
        "X",
        "-",
    ];

    private static readonly string[] Own =
    [
        Marker(300, "P"),
        Marker("", "U"),
        Marker("", "D"),
        Merge("123", "456"),
        Update("EVN||20260301", Pid(), Pv1(), Dg1(), Dg1("A").With((20, "D1"), (21, "U"))),
        Message(
            "OUL^R22",
            Pid(),
            "SPM|1",
            "SAC|1",
            Obr(),
            Obx("<^1^:^8").With((2, "SN"), (8, ">"), (21, "R1")),
            "SID|DD|L-1"
        ),
    ];

    private static byte[] Mutate(byte[] message, Random random)
    {
        List<byte> bytes = [.. message];
        for (var edits = random.Next(1, 6); edits > 0; edits--)
        {
            var at = random.Next(bytes.Count + 1);
            var removed = random.Next(3) == 0 ? random.Next(40) : 0;
            bytes.RemoveRange(at, Math.Min(bytes.Count - at, removed));
            bytes.InsertRange(
                at,
                random.Next(5) == 0
                    ? [(byte)random.Next(256)]
                    : Encoding.UTF8.GetBytes(Pieces[random.Next(Pieces.Length)])
            );
        }

        return [.. bytes];
    }

    private static void Survives(List<byte[]> samples, int rounds)
    {
        var random = new Random(13);
        var framer = new MllpFramer(20_000);
        var sender = new Sender();
        HashSet<string> codes = [];
        for (var round = 0; round < rounds; round++)
        {
            if (round % 20 == 0)
            {
                // What was stored can be assessed, and written to a database.
                Assert.DoesNotContain(
                    "\\u0000",
                    DxJson.Write(sender.Feed.Episodes.Select(episode => episode.Assessment)),
                    StringComparison.Ordinal
                );
                sender = new() { Settings = { ProcessingIds = "T,D,N", Results = UpdateMode.Snapshot } };
            }

            var stream = Mutate(MllpFramer.Wrap(samples[random.Next(samples.Count)]), random);
            foreach (var frame in stream.Chunk(random.Next(1, 400)).SelectMany(read => framer.Take(read)))
            {
                sender.Send(frame.Content.ToArray());
                Assert.All(sender.Messages, message => Assert.NotEmpty(message.Entries));
                Assert.DoesNotContain(sender.Feed.Last, outcome =>
                    outcome.Entry.Version?.Patient?.Any(char.IsControl) == true
                );
                foreach (var answer in sender.Answers())
                {
                    Assert.DoesNotContain(answer, character => character is '\v' or '\u001c' or '\n');
                    codes.Add(answer.Split('\r')[1][4..6]);
                }
            }
        }

        Assert.Superset(new HashSet<string> { "AA", "AE" }, codes);
    }

    [Fact]
    public void No_damage_to_a_message_or_its_frame_causes_an_exception() =>
        Survives([.. Own.Select(Encoding.UTF8.GetBytes)], 8_000);

    [Fact]
    public void No_damage_to_a_public_message_causes_an_exception() =>
        Survives([.. CorpusTests.Files.Select(File.ReadAllBytes)], 1_500);
}
