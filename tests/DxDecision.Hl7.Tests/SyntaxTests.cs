using System.IO.Compression;
using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Tests;

/// <summary>Files, character sets and escapes.</summary>
public class SyntaxTests
{
    private static readonly string One = Oru(Pid(), Obr(), Obx(300).With((6, "µg/L")));
    private static readonly string Other = Marker(900, patient: "456", order: "F2");

    private static readonly Dictionary<string, byte[]> Saved = new()
    {
        ["CR"] = Utf8(One + Other),
        ["LF"] = Utf8((One + Other).Replace('\r', '\n')),
        ["CRLF and blank lines"] = Utf8($"\r\n{One}\r{Other}\r".Replace("\r", "\r\n", StringComparison.Ordinal)),
        ["no last line end"] = Utf8(One + Other.TrimEnd()),
        ["joined with their marks"] = Utf8($"\uFEFF{One.TrimEnd()}\uFEFF{Other}\u001a"),
        ["joined with nothing"] = Utf8(One.TrimEnd() + Other),
        ["batch"] = Utf8($"FHS|^~\\&|LIS\rBHS|^~\\&|LIS\r{One}BTS|1\rBHS|^~\\&\r{Other}BTS|1\rFTS|2\r"),
        ["capture"] = Utf8(MllpClient.Frame(One) + MllpClient.Frame(Other)),
        ["indented"] = Utf8("  " + (One + Other).Replace("\r", " \n  ", StringComparison.Ordinal)),
        ["Windows-1252"] = TextDecoder.Windows1252.GetBytes(One + Other),
        ["UTF-16"] = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(One + Other)],
        ["gzip"] = Gzip(Utf8(One + Other)),
        ["other delimiters"] = Utf8((One + Other).Replace('|', '!').Replace('^', '$').Replace('&', '%')),
        ["a fifth delimiter"] = Utf8((One + Other).Replace(@"^~\&", @"^~\&#", StringComparison.Ordinal)),
    };

    public static TheoryData<string> Forms => [.. Saved.Keys];

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionMode.Compress))
        {
            zip.Write(bytes);
        }

        return packed.ToArray();
    }

    private static Feed ReadFile(byte[] content)
    {
        using var folder = new TempFolder();
        var path = folder.Write("saved", content);
        Assert.True(Hl7File.Recognises(path));
        return new Feed().Take([.. new Hl7File(path, new(new(), new())).Batches().SelectMany(batch => batch)]);
    }

    private static void AssertHoldsBothResults(Feed feed)
    {
        Assert.DoesNotContain(feed.Last, outcome => outcome.Failed);
        Assert.Equal(
            ["300 ng/mL", "900 ng/mL"],
            feed.Episodes.Select(episode => episode.Assessment.Evidence.Single().Display)
        );
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_body_reads_the_same_however_it_was_saved(string form) =>
        AssertHoldsBothResults(new Sender().Send(Saved[form]).Feed);

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_file_reads_the_same_however_it_was_saved(string form) =>
        AssertHoldsBothResults(ReadFile(Saved[form]));

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_long_file_loses_no_message_between_its_reads()
    {
        var messages = Enumerable.Range(0, 3_000).Select(i => Marker(i + 1, patient: $"{i}", order: $"F{i}"));
        var feed = ReadFile(Utf8(string.Concat(messages)));
        Assert.Equal(
            Enumerable.Range(1, 3_000).Sum(),
            feed.Patients.Sum(patient => patient.Observations.Single().Measurements[0].Amount?.Exact)
        );
    }

    [Fact]
    public void A_message_over_the_limit_costs_only_itself()
    {
        var large = Oru(Pid(), Obr(), $"NTE|1||{new string('x', Hl7Limits.MessageBytes + 100_000)}", Obx(300));
        Assert.Equal(["quarantined too-large", "counted"], new Sender().Send(large + Other).Outcomes);
    }

    [Fact]
    public void A_gzip_body_that_was_cut_short_is_refused() =>
        Assert.Equal(["quarantined unparsable"], new Sender().Send(Saved["gzip"][..^14]).Outcomes);

    [Fact]
    public void What_stands_before_the_first_message_is_refused_by_itself() =>
        Assert.Equal(["quarantined unparsable", "counted"], new Sender().Send(Obx(5) + '\r' + Other).Outcomes);

    [Theory]
    [InlineData("8859/1", "iso-8859-1", "Zürich")]
    [InlineData("", "iso-8859-1", "Zürich")]
    [InlineData("8859/2", "iso-8859-2", "Łódź")]
    [InlineData("8859/5", "iso-8859-5", "Київ")]
    [InlineData("UNICODE UTF-8", "utf-8", "Łódź")]
    [InlineData("8859/1", "utf-8", "Zürich")]
    [InlineData("BIG-5", "big5", "會功")]
    [InlineData("~ISO IR87", "iso-2022-jp", "病棟")]
    public void The_declared_character_set_is_used_where_the_bytes_fit_it(string declared, string actual, string ward)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(actual) ?? Encoding.GetEncoding(actual);
        var message = Oru(Pid(), Pv1(ward: ward), Obr(), Obx(300)).With((18, declared));
        Assert.Equal(ward, new Sender().Send(encoding.GetBytes(message)).Patient.Observations.Single().Setting.Ward);
    }

    [Theory]
    [InlineData(@"a\F\b\S\c\T\d\R\e", "a|b^c&d~e")]
    [InlineData(@"\E\F\E\", @"\F\")]
    [InlineData(@"\XC2B5\g and \XB5\g", "µg and µg")]
    [InlineData(@"one\.br\two", "one two")]
    [InlineData(@"\H\bold\N\", "bold")]
    [InlineData(@"C:\temp\T\ 1\2", @"C:\temp& 1\2")]
    [InlineData(@"a\X00\b#", "a b#")]
    [InlineData("not\ndetected", "not detected")]
    public void Text_is_unescaped_once_after_it_is_split(string written, string meant) =>
        Assert.Equal(
            [meant],
            Sender.Read(Oru(Pid(), Obr(), Obx(written).With((2, "ST")))).Measurements[0].Answer.Words
        );
}
