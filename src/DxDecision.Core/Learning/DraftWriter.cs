using System.Globalization;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.Learning;

/// <summary>Writes refitted figures into the author's own file, and marks each with its date and its patients.</summary>
internal sealed class DraftWriter(Pathway pathway, DateOnly today)
{
    private const int ProbabilityDecimals = 4;

    private readonly YamlEdits file = new(pathway.Text);
    private readonly HashSet<YamlMappingNode> labelled = new(ReferenceEqualityComparer.Instance);

    /// <param name="prior">See <see cref="FitCase.Prior"/>.</param>
    public void ShiftPrior(int prior, double shift, int patients)
    {
        var pretest = file.Root["pretest"];
        if (prior == FitCase.ByModel)
        {
            Label((YamlMappingNode)pretest["model"], "intercept", patients);
            file.Replace(
                pretest["model"]["intercept"],
                Decimals(pathway.Pretest.Model!.Intercept + shift, 3),
                Mark(patients)
            );
            return;
        }

        var rule = pretest["rules"] is YamlSequenceNode rules ? rules[prior - 1] : pretest["rules"];
        var probability = HeldOut.Probability(pathway.Pretest.Rules[prior - 1].Probability.Odds.Log + shift);
        Label((YamlMappingNode)rule, "probability", patients);
        file.Replace(rule["probability"], Explainer.Figure(Math.Min(probability, 0.999)), Mark(patients));
    }

    public void SetOverlap(Overlap overlap, int patients)
    {
        foreach (var (key, value) in new[] { ("overlap", overlap.Share), ("overlapShift", overlap.Shift) })
        {
            if (file.Root.Children.TryGetValue(key, out var stated))
            {
                file.Replace(stated, Decimals(value, 2), Mark(patients));
            }
            else
            {
                var tests = file.Root.Children.Keys.First(own => own is YamlScalarNode { Value: "tests" });
                file.AddBefore(file.Root, tests, $"{key}: {Decimals(value, 2)}", Mark(patients));
            }
        }
    }

    /// <param name="ratios">An interval's; or the positive one and the negative one.</param>
    public void SetRatios(RatioOrigin origin, List<LogRatio> ratios, int patients)
    {
        var (map, key, first) = file.EntryAt(origin.First);
        var second = file.EntryAt(origin.Second).Value;
        if (origin.Form == RatioForm.Interval)
        {
            foreach (var owner in OwnersOf(map))
            {
                Label(owner, "intervals", patients);
            }
        }
        else
        {
            Label(map, $"{key}", patients);
        }

        switch (origin.Form)
        {
            case RatioForm.Interval:
                file.Replace(first, Written(ratios[0]), Mark(patients));
                break;
            case RatioForm.Ratios:
                file.Replace(first, Written(ratios[0]), Mark(patients));
                file.Replace(second, Written(ratios[1]), Mark(patients));
                break;
            case RatioForm.Study:
                file.ReplaceEntry(
                    map,
                    key,
                    [$"lrPositive: {Written(ratios[0])}", $"lrNegative: {Written(ratios[1])}"],
                    Mark(patients)
                );
                break;
            default:
                var up = Math.Exp(ratios[0].Value);
                var down = Math.Exp(ratios[1].Value);
                var falsePositives = (1 - down) / (up - down);
                file.Replace(first, Decimals(up * falsePositives, ProbabilityDecimals), Mark(patients));
                file.Replace(second, Decimals(1 - falsePositives, ProbabilityDecimals), Mark(patients));
                break;
        }
    }

    /// <summary>The text, in which each example expects what the draft gives, and the examples that this changed.</summary>
    public (string Text, IReadOnlyList<ChangedExample> Examples) Finish()
    {
        var text = file.ToString();
        var read = PathwayFile.Read(text);
        var draft = read.Pathway
            ?? throw new InvalidOperationException(
                $"The draft is unsound at line {read.Errors[0].Line}: {read.Errors[0].Message}"
            );

        var edits = new YamlEdits(draft.Text);
        foreach (var (place, example) in draft.Examples.Index().Where(own => own.Item.Failure(draft) is not null))
        {
            var now = example.Patient.Assess(draft).Assessment!;
            var listed = edits.Root["examples"] is YamlSequenceNode examples ? examples[place] : edits.Root["examples"];
            Expect(edits, (YamlMappingNode)listed["expect"], example, now);
        }

        var finished = PathwayFile.Read(edits.ToString()).Pathway!;
        return (finished.Text, ChangedExample.Between(pathway, finished));
    }

    private static string Decimals(double value, int decimals) =>
        (Math.Round(value, decimals) + 0.0).ToString("0.######", CultureInfo.InvariantCulture);

    private static string Written(LogRatio ratio)
    {
        var margin = Confidence.Default.Z * Math.Sqrt(ratio.Variance);
        string At(double offset) => Explainer.Figure(Math.Exp(ratio.Value + offset));
        return At(-margin) == At(margin) ? At(0) : $"{{ value: {At(0)}, ci: [{At(-margin)}, {At(margin)}] }}";
    }

    private void Expect(YamlEdits edits, YamlMappingNode expect, PathwayExample example, Assessment now)
    {
        var decimals = example.Probability?.Scale ?? 0;
        Dictionary<string, string?> answers = new()
        {
            ["decision"] = now.Decision.Name(),
            ["probability"] = Math.Round((decimal)now.Probability, decimals, MidpointRounding.AwayFromZero)
                .ToString($"F{decimals}", CultureInfo.InvariantCulture),
            ["next"] = now.NextTests.Count > 0 ? now.NextTests[0].Test : "none",
            ["warning"] = now.Warnings.FirstOrDefault(warning => warning.Code == example.Warning)?.Code,
            ["referenceStandard"] = now.ReferenceStandard.GetValueOrDefault().Name(),
        };
        var mark = $"{ChangedExample.Mark} {Wording.Day(today)}";
        foreach (var (key, value) in expect.Children.Where(entry => answers[$"{entry.Key}"] != $"{entry.Value}"))
        {
            edits.ReplaceEntry(expect, key, answers[$"{key}"] is { } answer ? [$"{key}: {answer}"] : [], mark);
        }
    }

    // The tests and variants that have an interval; several, if they share it by an alias.
    private IEnumerable<YamlMappingNode> OwnersOf(YamlMappingNode interval) =>
        file
            .Root.AllNodes.OfType<YamlMappingNode>()
            .Where(map =>
                map.Children.TryGetValue("intervals", out var own)
                && own.AllNodes.Any(node => ReferenceEquals(node, interval))
            );

    // Clinicians see this beside the citation, whereas a comment reaches only the file's readers.
    private void Label(YamlMappingNode map, string figure, int patients)
    {
        if (labelled.Add(map))
        {
            var before = map.Children.ContainsKey("source") ? "source" : figure;
            file.Set(map, "refitted", Stamp(patients), map.Children.Keys.First(key => $"{key}" == before));
        }
    }

    private string Mark(int patients) => $"refitted {Stamp(patients)}";

    private string Stamp(int patients) =>
        string.Create(CultureInfo.InvariantCulture, $"{today:yyyy-MM-dd} on {patients} patients");
}
