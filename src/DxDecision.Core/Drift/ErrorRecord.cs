using DxDecision.Core.Accuracy;

namespace DxDecision.Core.Drift;

/// <summary>A test's own record of errors among one kind of verified patient: misses among the diseased, or false positives among the others.</summary>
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

    public int PendingCases { get; set; }

    public int PendingErrors { get; set; }

    /// <summary>By pre-test band, the sum of the logarithms of <see cref="ErrorExposure.Practice"/>, and how many there are.</summary>
    public double[] LogPractice { get; init; } = new double[Bands.PretestEdges.Count];

    public long[] PracticeCount { get; init; } = new long[Bands.PretestEdges.Count];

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
        var share = (Errors + 1.0) / (Cases + 2);
        var doubt = Math.Exp(Doubt / Math.Sqrt((Cases + 2) * share * (1 - share)));
        return EventStep.Scaled(share, doubt * Math.Max(1, practice / usual));
    }

    public void Learn(bool isError, int band, double practice, bool isCalm)
    {
        LogPractice[band] += Math.Log(practice);
        PracticeCount[band]++;
        PendingCases++;
        PendingErrors += isError ? 1 : 0;
        if (PendingCases >= CasesPerLesson && isCalm)
        {
            Cases += PendingCases;
            Errors += PendingErrors;
            Discard();
        }
    }

    /// <summary>Forgets the cases that have not been taken into the record yet.</summary>
    public void Discard()
    {
        PendingCases = 0;
        PendingErrors = 0;
    }

    public void Accept(double? baseline)
    {
        Accepted = baseline;
        Cases = 0;
        Errors = 0;
        Discard();
    }

    public SignalProgress Progress(DriftSignal signal) =>
        new(signal, Cases + PendingCases, LeastCases, Accepted ?? (Cases < LeastCases ? null : ShareRight()))
        {
            IsAccepted = Accepted is not null,
        };
}
