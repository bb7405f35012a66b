using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Assessments of imagined patients, against which real ones are packed. Real ones mostly repeat their ratios,
/// probabilities and next-test tables. No real patient is among them, so an erasure need not reach them.
/// </summary>
internal static class AssessmentSamples
{
    private const int MostCharacters = 48_000;

    /// <summary>A later release may give other samples for the same file, so a stored row is never replaced.</summary>
    public static SamplesRow Of(PathwayRow file)
    {
        var samples = new StringBuilder();
        if (PathwayFile.Read(file.Text).Pathway is { } pathway)
        {
            var assessments = PatientsOf(pathway).Select(patient => AssessmentOf(patient, pathway));
            foreach (var assessment in assessments.OfType<Assessment>().TakeWhile(_ => samples.Length < MostCharacters))
            {
                samples.Append(DxJson.Write(assessment));
            }
        }

        return new(file.Version, samples.ToString());
    }

    [SuppressMessage(
        "Design",
        "CA1031",
        Justification = "A sample only saves room, and must stop no upgrade or sweep."
    )]
    private static Assessment? AssessmentOf(DescribedPatient patient, Pathway pathway)
    {
        try
        {
            return patient.Assess(pathway).Assessment;
        }
        catch (Exception)
        {
            return null;
        }
    }

    // Every result of every test alone, with and without an age and a sex, and then the file's own examples.
    private static IEnumerable<DescribedPatient> PatientsOf(Pathway pathway)
    {
        DescribedPatient[] people = [new(), new() { Age = 45, Sex = Sex.Female }];
        var withOneResult =
            from test in pathway.MeasuredTests
            from person in people
            from level in test.Performance.Levels
            select person with
            {
                Results = new Dictionary<string, string> { [test.Id] = ValueIn(level) },
            };
        return withOneResult.Concat(pathway.Examples.Select(example => example.Patient));
    }

    private static string ValueIn(Level level)
    {
        if (level.Range is not { } range)
        {
            return $"{level}";
        }

        var low = (double?)range.Low ?? 0;
        var high = (double?)range.High ?? (2 * low) + 1;
        return ((low + high) / 2).ToString("0.######", CultureInfo.InvariantCulture);
    }
}
