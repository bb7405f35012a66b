using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Fhir;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;

namespace DxDecision.Service.Tests;

/// <summary>The form in which a plain result is stored.</summary>
public class CompactResultTests
{
    private static readonly DateTimeOffset Noon = new(2025, 3, 1, 12, 0, 0, TimeSpan.FromHours(1));

    private static readonly string[] Texts =
    [
        "",
        "a",
        "A-",
        "__9",
        "final",
        "mmol/L",
        "5f0c1b9e-7a53-4c1e-9d55-0a6f3f6f7e21",
        "urn:oid:1.2.3",
        "\"]}{[\n é 試験",
        new('x', 500),
    ];

    private static readonly decimal[] Amounts = [0, 1.50m, -0.001m, 500, 1e-28m, decimal.MaxValue, decimal.MinValue];

    private static readonly DateTimeOffset[] Times =
    [
        Noon,
        Noon.AddTicks(1),
        Noon.AddYears(-90).ToOffset(TimeSpan.FromMinutes(-210)),
        Noon.ToOffset(TimeSpan.FromHours(14)),
        DateTimeOffset.MinValue,
        DateTimeOffset.MaxValue,
    ];

    private static readonly ObservationFact Plain = new()
    {
        Id = "o-1",
        Status = "final",
        Time = new(Noon),
        Measurements =
        [
            new()
            {
                Codes = [new(Code.Loinc, "2951-2")],
                Amount = NumberRange.Exactly(140.5m),
                Unit = "mmol/L",
            },
        ],
    };

    [Fact]
    public void Any_plain_result_is_read_back_to_the_letter()
    {
        var random = new Random(1);
        for (var i = 0; i < 2_000; i++)
        {
            var version = RandomVersion(random);

            var row = RowOf(version);

            Assert.Equal(CompactResult.Format, row.Unsealed().Content[0]);
            Assert.Equal(DxJson.Write(version), DxJson.Write(row.ToVersion()));
        }
    }

    [Fact]
    public void A_result_that_says_more_than_the_form_holds_loses_nothing()
    {
        var value = Plain.Measurements[0];
        var problem = new Problem(Reasons.NoValue, "None.");
        ObservationFact[] richer =
        [
            Plain with
            {
                Time = null,
            },
            Plain with
            {
                Problem = problem,
            },
            Plain with
            {
                IsDatedByIssue = true,
            },
            Plain with
            {
                HasProse = true,
            },
            Plain with
            {
                StatedAge = 70,
            },
            Plain with
            {
                Subject = new() { Id = "p", Sex = Sex.Female },
            },
            Plain with
            {
                Measurements = [value, value],
            },
            Plain with
            {
                Measurements = [value with { Per = 40 }],
            },
            Plain with
            {
                Measurements = [value with { Problem = problem }],
            },
            Plain with
            {
                Measurements = [value with { Amount = NumberRange.Bounded("<", 5) }],
            },
            Plain with
            {
                Measurements = [value with { Amount = new(1.0m, true, 1.00m, true) }],
            },
        ];

        Assert.All(richer.Select(VersionOf), version =>
            Assert.Equal(DxJson.Write(version), DxJson.Write(RowOf(version).ToVersion()))
        );
    }

    // These are written member by member, so a new member needs a place in the form first.
    [Theory]
    [InlineData(typeof(Code), 2)]
    [InlineData(typeof(Concept), 2)]
    [InlineData(typeof(FactTime), 2)]
    [InlineData(typeof(NumberRange), 4)]
    public void The_small_types_have_no_member_that_the_form_would_drop(Type type, int members) =>
        Assert.Equal(members, type.GetProperties().Count(property => property.CanWrite));

    [Fact]
    public void A_result_that_was_cut_down_keeps_the_fingerprint_of_what_was_sent()
    {
        var sent = ResourceVersion.Of("lab", "Observation", "o-1", new(), "p", [Plain, Plain with { Id = "o-2" }]);

        var stored = RowOf(sent with { Facts = [Plain] }).ToVersion();

        Assert.Equal(sent.Fingerprint, stored.Fingerprint);
        Assert.NotEqual(VersionOf(Plain).Fingerprint, stored.Fingerprint);
    }

    [Fact]
    public void The_usual_Observation_takes_this_form()
    {
        var fhir = FhirReader.Read(Encoding.UTF8.GetBytes(Make.Text(Make.Marker("o", "p", 900))), new()).Entries;

        Assert.Equal(CompactResult.Format, RowOf(fhir[0].Version).Unsealed().Content[0]);
    }

    [Fact]
    public void The_bytes_that_stores_hold_have_not_changed()
    {
        var random = new Random(2);
        var rows = Enumerable
            .Range(0, 200)
            .Select(_ => Convert.ToHexString(RowOf(RandomVersion(random)).Unsealed().Content));

        Assert.Equal("f1a197e52faf6e7f781dd93d354832d2", StableId.Of([.. rows]));
        Assert.Equal("145cbe154edec9f6b12d2a72781e8a88", StableId.Of([.. CompactFields.CommonTexts]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_row_that_is_cut_short_or_runs_on_is_damaged(bool hasChecksum)
    {
        var row = hasChecksum ? RowOf(VersionOf(Plain)) : RowOf(VersionOf(Plain)).Unsealed();
        var damaged = Enumerable
            .Range(0, row.Content.Length)
            .Select(length => row.Content[..length])
            .Append([.. row.Content, 0]);

        Assert.False(row.ToVersion().IsDamaged);
        Assert.All(damaged, content => Assert.True((row with { Content = content }).ToVersion().IsDamaged));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void No_flipped_bit_reads_as_another_fact(bool isCompact)
    {
        var row = RowOf(VersionOf(isCompact ? Plain : Plain with { StatedAge = 40 }));
        for (var bit = 0; bit < 8 * row.Content.Length; bit++)
        {
            byte[] flipped = [.. row.Content];
            flipped[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.True((row with { Content = flipped }).ToVersion().IsDamaged, $"Bit {bit}");
        }
    }

    [Fact]
    public void Content_under_another_patient_or_key_is_damaged()
    {
        var row = RowOf(VersionOf(Plain));
        VersionRow[] moved =
        [
            row with
            {
                Patient = "q",
            },
            row with
            {
                Key = StableId.Of("x"),
            },
            row with
            {
                Arrival = 9,
            },
        ];

        Assert.All(moved, other => Assert.True(other.ToVersion().IsDamaged));
    }

    private static VersionRow RowOf(ResourceVersion version) =>
        VersionRow.Of(version, isCurrent: true, hasOriginal: true);

    private static ResourceVersion VersionOf(ObservationFact fact) =>
        ResourceVersion.Of("lab", "Observation", "o-1", new(), "p", [fact]);

    private static ResourceVersion RandomVersion(Random random)
    {
        T Any<T>(T[] choices) => choices[random.Next(choices.Length)];
        T Maybe<T>(T value) => random.Next(2) == 0 ? value : default;
        string Text() => Maybe(Any(Texts));
        DateTimeOffset? Time() => Maybe<DateTimeOffset?>(Any(Times));
        List<Code> Codes() => [.. Enumerable.Range(0, random.Next(3)).Select(_ => new Code(Any(Texts), Any(Texts)))];
        Concept Concept() => Maybe(new Concept(Codes(), [.. Texts.Take(random.Next(3))]));

        var measurement = new Measurement
        {
            Codes = Codes(),
            Amount = Maybe<NumberRange?>(NumberRange.Exactly(Any(Amounts))),
            Unit = Text(),
            UnitCode = Text(),
            Answer = Concept(),
            Interpretation = Concept(),
        };
        var fact = new ObservationFact
        {
            Id = Any(Texts),
            Status = Any(Texts),
            Time = new(Any(Times), Any(Enum.GetValues<TimePrecision>())),
            Measurements = [measurement],
            Issued = Time(),
            Drawn = Time(),
            Set = Text(),
            Identifiers = Maybe(Codes()),
            Specimen = Text(),
            Lot = Text(),
            Device = Text(),
            DeviceKey = Text(),
            Site = Text(),
            Setting = Maybe(new CareSetting(Text(), Text())),
            EncounterKey = Text(),
        };
        var stamp = new VersionStamp
        {
            VersionId = Maybe<long?>(Any([0, 1, 300, long.MaxValue])),
            LastUpdated = Time(),
            Issued = Time(),
            Sent = Time(),
            Rank = Any(Enum.GetValues<StatusRank>()),
        };
        var version = ResourceVersion.Of(Any(Texts), "Observation", Any(Texts), stamp, Text(), [fact]);
        return random.Next(4) == 0 ? version with { Fingerprint = new(StableId.Of("other")) } : version;
    }
}
