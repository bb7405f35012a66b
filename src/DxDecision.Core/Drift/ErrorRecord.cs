using DxDecision.Core.Assessments;

namespace DxDecision.Core.Drift;

/// <summary>
/// A test's own record of errors among one kind of verified patient: misses among the diseased, or false positives
/// among the others.
/// </summary>
internal sealed class ErrorRecord
{
    private const int LeastCases = 20;
    private const int CasesPerLesson = 10;

    // The record may be off, so the chart starts this many standard errors above it.
    private const double Doubt = 1.25;

    /// <summary>A figure that a person accepted. It stands in for the claim.</summary>
    public double? Accepted { get; set; }

    public long Cases { get; set; }

    public long Errors { get; set; }

    public List<PendingCase> Pending { get; init; } = [];

    /// <summary>
    /// By pre-test band, the sum of the logarithms of <see cref="ErrorExposure.Practice"/>, and how many there are.
    /// </summary>
    public double[] LogPractice { get; init; } = new double[Bands.PretestEdges.Count];

    public long[] PracticeCount { get; init; } = new long[Bands.PretestEdges.Count];

    /// <summary>By pre-test band, the errors among its <see cref="PracticeCount"/> cases.</summary>
    public long[] BandErrors { get; init; } = new long[Bands.PretestEdges.Count];

    public double ShareRight() => 1 - ((double)Errors / Cases);

    /// <summary>The chance that a verified case is an error; null while the record is too short.</summary>
    public double? Chance(int band, double practice)
    {
        if (Cases < LeastCases)
        {
            return null;
        }

        // When the lab starts to verify more of the results in which errors lie, it finds more of them.
        var usual = PracticeCount[band] == 0 ? practice : Math.Exp(LogPractice[band] / PracticeCount[band]);
        var overall = (Errors + 1.0) / (Cases + 2);

        // Where few of a band's right results get verified, its verified cases are mostly errors.
        var inBand = (BandErrors[band] + (2 * overall)) / (PracticeCount[band] + 2);
        var (share, cases) = inBand > overall ? (inBand, PracticeCount[band]) : (overall, Cases);
        var doubt = Math.Exp(Doubt / Math.Sqrt((cases + 2) * share * (1 - share)));
        return EventStep.Scaled(share, doubt * Math.Max(1, practice / usual));
    }

    public void Learn(bool isError, int band, double practice, bool isCalm)
    {
        Pending.Add(new(isError, band, practice));
        if (Pending.Count < CasesPerLesson || !isCalm)
        {
            return;
        }

        foreach (var learned in Pending)
        {
            var error = learned.IsError ? 1 : 0;
            Cases++;
            Errors += error;
            BandErrors[learned.Band] += error;
            PracticeCount[learned.Band]++;
            LogPractice[learned.Band] += Math.Log(learned.Practice);
        }

        Discard();
    }

    /// <summary>Forgets the cases that have not been taken into the record yet.</summary>
    public void Discard() => Pending.Clear();

    public void Accept(double? baseline)
    {
        Accepted = baseline;
        Cases = 0;
        Errors = 0;
        Array.Clear(BandErrors);
        Array.Clear(PracticeCount);
        Array.Clear(LogPractice);
        Discard();
    }

    public SignalProgress Progress(DriftSignal signal) =>
        new(signal, Cases + Pending.Count, LeastCases, Accepted ?? (Cases < LeastCases ? null : ShareRight()))
        {
            IsAccepted = Accepted is not null,
        };

    internal readonly record struct PendingCase(bool IsError, int Band, double Practice);
}
