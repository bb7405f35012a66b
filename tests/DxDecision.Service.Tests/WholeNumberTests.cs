using System.Text.Json.Nodes;
using CsCheck;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>No text that is not wholly a number, with a known unit or flag, gives a value through any door.</summary>
public class WholeNumberTests
{
    // One test with a unit, one that trusts the coded unit over any text, and one that has none.
    private const string Tests = """
        id: whole
        condition: [snomed|1]
        episode: 7d
        pretest: { rules: [{ probability: 0.2 }] }
        thresholds: { test: 0.03, treat: 0.85 }
        tests:
          - { id: a, codes: [loinc|1-1], unit: ng/mL, assumeUnit: ng/mL, cutoff: { from: 500 }, lrPositive: 4, lrNegative: 0.1 }
          - { id: b, codes: [loinc|2-2], unit: ng/mL, trust: code, cutoff: { from: 500 }, lrPositive: 4, lrNegative: 0.1 }
          - { id: c, codes: [loinc|3-3], cutoff: { from: 5 }, lrPositive: 4, lrNegative: 0.1 }
        """;

    private static readonly (string Code, string Unit)[] Assays = [("1-1", "ng/mL"), ("2-2", "ng/mL"), ("3-3", "")];

    private static readonly Gen<string> Number = Gen.Select(
        AnyOf("", "", "<", ">= "),
        Gen.Int[1, 999],
        AnyOf("", ".5", ".25"),
        (bound, whole, part) => $"{bound}{whole}{part}"
    );

    // A unit has no two words, and none has a q or a z beside a vowel.
    private static readonly Gen<string> Junk = Gen.OneOf(
        AnyOf(
            "tube only",
            "x normal",
            "OO",
            "x10+3",
            "of 3",
            "see comment",
            "ng/mL clotted",
            "H clotted",
            "{see note}",
            "(approx)",
            "?",
            "or more",
            "/12",
            "ng/mL?",
            "mL received"
        ),
        Gen.Select(AnyOf("qua", "zo", "qi"), Gen.Char['a', 'z'].Array[0, 6], (start, rest) => start + new string(rest))
    );

    private static readonly Gen<string> Spoilt = Gen.OneOf(
        Gen.Select(Number, AnyOf("", " ", " H ", " ng/mL "), Junk, (number, gap, junk) => number + gap + junk)
            .Where(text => !text.Contains("mL /", StringComparison.Ordinal)),
        Gen.Select(Junk, Number, (junk, number) => $"{junk} {number}"),
        Gen.Select(Number, Gen.Int[1, 99], (one, other) => $"{one} {other}"),
        Gen.Select(Gen.Int[1, 999], Gen.Int[100, 999], (one, other) => $"{one}.5 {other}")
    );

    private static readonly Gen<string> Whole = Gen.Select(
        Number,
        AnyOf("", " H", " (L)", "*", " high"),
        (number, flag) => number + flag
    );

    public static TheoryData<string> Doors => ["NM", "ST", "SN", "valueString", "valueQuantity", "table"];

    [Theory]
    [MemberData(nameof(Doors))]
    public async Task Only_a_whole_number_gives_a_value(string door)
    {
        await using var service = await TestService.StartAsync(pathway: Tests);
        var whole = Seeded.Cases(
            door == "valueQuantity" ? Number.Select(text => text.Replace(" ", "", StringComparison.Ordinal)) : Whole,
            20
        );
        List<string> texts = [.. whole, .. Seeded.Cases(Spoilt, 150)];

        await SendAsync(service, door, texts);

        var assessments = (await service.GetAsync("assessments?pathway=whole&limit=1000"))["assessments"].AsArray();
        Assert.Equal(texts.Count, assessments.Count);
        Assert.All(assessments, assessment =>
        {
            var place = int.Parse(
                $"{assessment["patient"]}".Split('p')[^1],
                System.Globalization.CultureInfo.InvariantCulture
            );
            var unread = assessment["notCounted"].Each("reason").Count(reason => reason == "value-unreadable");
            Assert.True(
                unread == (place < 20 ? 0 : Assays.Length),
                $"{texts[place]}: {assessment["evidence"]} {assessment["notCounted"]}"
            );
        });
    }

    private static Gen<string> AnyOf(params string[] texts) =>
        Gen.Int[0, texts.Length - 1].Select(place => texts[place]);

    private static async Task SendAsync(TestService service, string door, List<string> texts)
    {
        var results = texts
            .SelectMany(
                (text, place) => Assays.Select(assay => (Patient: $"p{place}", assay.Code, assay.Unit, Text: text))
            )
            .ToList();
        if (door == "table")
        {
            var rows = results.Select(result =>
                $"{result.Patient},2026-03-01 12:00,{result.Code},\"{result.Text}\",{result.Unit}"
            );
            var file = service.Folder.Write(
                "table.csv",
                string.Join('\n', rows.Prepend("patient,time,code,value,unit"))
            );
            Assert.Equal(0, (await TestService.CliAsync(["import", file, "--results", .. service.StoreOptions])).Code);
            await service.RecomputedAsync();
        }
        else if (door.StartsWith("value", StringComparison.Ordinal))
        {
            JsonNode Value(string text, string unit) =>
                door == "valueString" ? text : new JsonObject { ["value"] = text, ["unit"] = unit };
            await service.SendAsync(
                Lines(
                    results.Select(result =>
                        Result(result.Patient + result.Code, result.Patient, result.Code)
                            .With(door, Value(result.Text, result.Unit))
                    )
                )
            );
        }
        else
        {
            var messages = results.Select(result =>
                V2.Oru(
                    V2.Pid(result.Patient),
                    V2.Obr(result.Patient),
                    V2.Obx(result.Text).With((2, door), (3, $"{result.Code}^^LN"), (6, result.Unit))
                )
            );
            using var body = new StringContent(string.Concat(messages));
            (await service.Http.PostAsync("/hl7", body)).EnsureSuccessStatusCode();
        }
    }
}
