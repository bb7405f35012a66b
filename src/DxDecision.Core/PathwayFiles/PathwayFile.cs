using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.PathwayFiles;

public sealed record PathwayError(int Line, string Message);

/// <summary>A pathway or a list of assays, or what is wrong with its file.</summary>
public sealed record PathwayFile(Definition? Definition, IReadOnlyList<PathwayError> Errors)
{
    public const int MaxLength = 256 * 1024;
    private const int MaxDepth = 20;
    private const int MaxAliases = 200;

    public static PathwayFile TooLong { get; } =
        new(null, [new(1, $"A pathway file may hold at most {MaxLength / 1024} KB.")]);

    /// <summary>Null for a list of assays, too.</summary>
    public Pathway? Pathway => Definition as Pathway;

    /// <summary>Reads a file, runs its examples, and looks for misspelt units.</summary>
    public static PathwayFile Check(string text)
    {
        var file = Prove(text);
        List<PathwayError> slips = file.Definition is { } read ? [.. UnitSlips.In(read.Text)] : [];
        return slips.Count > 0 ? new(null, slips) : file;
    }

    /// <summary>Reads a file and runs its examples. That is enough for one that a service has been running with.</summary>
    public static PathwayFile Prove(string text)
    {
        var file = Read(text);
        List<PathwayError> failures =
        [
            .. from example in file.Pathway?.Examples ?? []
            let failure = example.Failure(file.Pathway!)
            where failure is not null
            select new PathwayError(example.Line, $"Example {Problem.Quote(example.Title)}: {failure}."),
        ];
        return failures.Count > 0 ? new(null, failures) : file;
    }

    /// <summary>Reads a file without running its examples, as for a version that is already stored.</summary>
    public static PathwayFile Read(string text)
    {
        if (text.Length > MaxLength)
        {
            return TooLong;
        }

        List<PathwayError> errors = [];
        var uniform =
            text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').TrimEnd()
            + "\n";
        var pathway = Section(errors, () => Read(Load(uniform), uniform, errors));
        return new(errors.Count == 0 ? pathway : null, [.. errors.OrderBy(error => error.Line)]);
    }

    private static Definition? Read(YamlValue root, string text, List<PathwayError> errors)
    {
        var listsAssays = root.Entries().Exists(entry => entry.Key.Text() == "assays");
        return listsAssays ? ReadAssayList(root, text) : ReadPathway(root, text, errors);
    }

    private static AssayList ReadAssayList(YamlValue root, string text)
    {
        var map = root.Map("id", "title", "description", "source", "assays");
        List<AssayDefinition> assays = [];
        foreach (var item in map.Required("assays").Items())
        {
            assays.Add(AssaySection.Read(item, assays));
        }

        return new()
        {
            Id = map.Required("id").Id(),
            Version = VersionOf(text),
            Text = text,
            Title = TitleOf(map),
            Description = DescriptionOf(map),
            Assays = assays,
        };
    }

    private static string VersionOf(string text) => StableId.Of(text)[..12];

    private static string TitleOf(YamlMap map) => map["title"]?.Text() ?? map.Required("id").Id();

    private static string? DescriptionOf(YamlMap map) =>
        map.HasAny("description", "source") ? $"{map["description"]?.Text()} {map["source"]?.Text()}".Trim() : null;

    private static Pathway? ReadPathway(YamlValue root, string text, List<PathwayError> errors)
    {
        var map = root.Map(
            "id",
            "title",
            "description",
            "source",
            "condition",
            "episode",
            "episodeEndsWithVisit",
            "appliesWhen",
            "exclusions",
            "assumes",
            "pretest",
            "thresholds",
            "tests",
            "overlap",
            "overlapShift",
            "followUps",
            "decides",
            "reference",
            "examples",
            "starter"
        );
        var condition = Section(errors, () => map.Required("condition").Codes());
        var pretest = Section(errors, () => PretestSection.Read(map.Required("pretest")));
        var thresholds = Section(errors, () => Thresholds(map.Required("thresholds")));
        var listed = map.Required("tests").Items();
        List<TestDefinition> tests = [];
        foreach (var item in listed)
        {
            // A later test may name an earlier one, so one mistake here would only echo down the list.
            if (Section(errors, () => TestSection.Read(item, tests, thresholds, condition)) is not { } test)
            {
                return null;
            }

            tests.Add(test);
        }

        if (pretest is null || thresholds is null || condition is null)
        {
            return null;
        }

        var episode = map.Required("episode").Duration();
        var pathway = new Pathway
        {
            Id = map.Required("id").Id(),
            Version = VersionOf(text),
            Text = text,
            Title = TitleOf(map),
            Description = DescriptionOf(map),
            Assays = [.. tests.Where(test => test.Change is null).Select(test => test.AsAssay())],
            StarterEdition = map["starter"]?.Count() ?? 0,
            Condition = condition,
            Episode = episode,
            AppliesWhen = WhenSection.Optional(map["appliesWhen"]),
            EpisodeEndsWithVisit = map["episodeEndsWithVisit"]?.Flag() ?? false,
            Exclusions = map.List("exclusions", Exclusion),
            Assumes = map.List("assumes", item => item.Text()),
            Pretest = pretest,
            Thresholds = thresholds,
            Tests = tests,
            Overlap = OverlapOf(map),
            FollowUps = map.List("followUps", item => RuleSection.FollowUp(item, tests, episode)),
            Decides = map.List("decides", item => RuleSection.DecidingRule(item, tests)),
            Reference = map["reference"] is { } reference ? ReferenceSection.Read(reference, tests, condition) : new(),
            Examples = map.List("examples", ExampleSection.Read),
        };
        errors.AddRange(
            from own in listed.Zip(tests)
            let mistake = ChangeSection.MistakeIn(pathway, own.Second)
            where mistake is not null
            select new PathwayError(own.First.Line, mistake)
        );
        return pathway;
    }

    private static ThresholdPolicy Thresholds(YamlValue value)
    {
        var map = value.Map("test", "treat", "harm", "benefit", "title", "source");
        if (map.HasAny("harm", "benefit"))
        {
            return map.HasAny("test", "treat")
                ? throw map.Mistake("Give either `test` and `treat`, or `harm` and `benefit`.")
                : new UtilityThresholds(
                    map.Required("harm").Positive(),
                    map.Required("benefit").Positive(),
                    map.Citation
                );
        }

        var test = map.Required("test").Probability(true);
        var treat = map.Required("treat").Probability(true);
        return test.Value <= treat.Value
            ? new FixedThresholds(test, treat, map.Citation)
            : throw map.Mistake("The `test` threshold is above `treat`.");
    }

    private static Overlap? OverlapOf(YamlMap map)
    {
        const double LargestShift = 5;
        if (!map.HasAny("overlap", "overlapShift"))
        {
            return null;
        }

        if (map["overlap"] is null)
        {
            throw map.Required("overlapShift").Mistake("`overlapShift` needs `overlap` beside it.");
        }

        var share = map.Required("overlap").Number();
        var shift = map["overlapShift"]?.Number() ?? 0;
        if (share is < 0 or > 1)
        {
            throw map.Required("overlap").Mistake("`overlap` must be from 0, for independent tests, to 1.");
        }

        return Math.Abs(shift) <= LargestShift
            ? new(share, shift)
            : throw map.Required("overlapShift")
                .Mistake($"`overlapShift` is in log odds, from -{LargestShift} to {LargestShift}.");
    }

    private static Exclusion Exclusion(YamlValue value)
    {
        var map = value.Map("when", "title", "source");
        return new(WhenSection.Read(map.Required("when")), map.Citation);
    }

    private static YamlValue Load(string text)
    {
        var line = 1;
        try
        {
            var depth = 0;
            var aliases = 0;
            for (var parser = new Parser(new StringReader(text)); parser.MoveNext() && parser.Current is { } step; )
            {
                line = (int)step.Start.Line;
                depth += step.NestingIncrease;
                if (depth > MaxDepth || (step is YamlDotNet.Core.Events.AnchorAlias && ++aliases > MaxAliases))
                {
                    throw new PathwayMistakeException(
                        line,
                        $"A pathway file may nest {MaxDepth} levels and hold {MaxAliases} aliases."
                    );
                }
            }

            line = 1;
            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents is [var only]
                ? new YamlValue(only.RootNode, "the pathway")
                : throw new PathwayMistakeException(1, "The file must hold exactly one pathway.");
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            var mistake = YamlSyntax.Explain(text, error, line);
            throw new PathwayMistakeException(mistake.Line, mistake.Message);
        }
    }

    private static T? Section<T>(List<PathwayError> errors, Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (PathwayMistakeException mistake)
        {
            errors.Add(new(mistake.Line, mistake.Message));
            return null;
        }
    }
}
