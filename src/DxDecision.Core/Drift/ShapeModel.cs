namespace DxDecision.Core.Drift;

/// <summary>How often one analyser gives each value, and how often it gives the lowest and the highest.</summary>
internal sealed class ShapeModel
{
    public const int Needed = 300;

    private const int RecentKept = 30;
    private const int MostValues = 300;
    private const int Memory = 4_000;

    // The chance of a repeat on a stuck analyser, and the least share of the results that a ceiling or a floor gathers.
    private const double StuckChance = 0.9;
    private const double PileChance = 0.08;
    private const double RarestValue = 0.01;

    // No one result says more than this, so a few copies of one sample raise no alarm.
    private const double MostEvidence = 1.5;
    private const double Contradicted = -3;

    /// <summary>The first results, until there are enough.</summary>
    public List<double> First { get; init; } = [];

    public Tails? Tails { get; set; }

    /// <summary>Every tenth of the first results, in order of size.</summary>
    public List<double> Ladder { get; init; } = [];

    /// <summary>Rare values are forgotten.</summary>
    public Dictionary<double, int> Counts { get; init; } = [];

    public int Learned { get; set; }

    /// <summary>The latest values, the newest last.</summary>
    public List<double> Recent { get; init; } = [];

    public DateTimeOffset LastTime { get; set; }

    /// <summary>For each <see cref="ShapeFault"/> in order; null while it is learning.</summary>
    /// <param name="isShifted">An alarm on the values covers it. A shift, too, empties one tail and fills a limit.</param>
    public double[]? Evidence(Measured result, Measured? last, bool isShifted)
    {
        if (Tails is null)
        {
            return null;
        }

        var value = result.Value.GetValueOrDefault();
        var share = Math.Max(RarestValue, (double)Counts.GetValueOrDefault(value) / Learned);
        var saysNothing = result.Kind != ResultKind.Number || (last?.Time == LastTime && last.Value == value);
        var stuck = saysNothing ? 0 : Stuck(value == Recent[^1], share);
        return isShifted
            ? [stuck, .. Enumerable.Repeat(-1.0, ShapeStep.KindCount - 1)]
            : [stuck, Pile(value, Recent.Max(), 1), Pile(value, Recent.Min(), -1), .. Tails.Evidence(result, last)];
    }

    /// <param name="isSound">No alarm covers it, so it is learned from.</param>
    /// <param name="isCalm">No chart is rising. Tails do not wait for that: they would learn only from their fuller times.</param>
    public void Add(Measured result, bool isSound, bool isCalm)
    {
        var value = result.Value.GetValueOrDefault();
        Recent.Add(value);
        Recent.RemoveRange(0, Math.Max(0, Recent.Count - RecentKept));
        LastTime = result.Time;
        if (!isSound)
        {
            return;
        }

        // A value is counted late, or the first results at a ceiling would make it look usual.
        if (isCalm || Tails is null)
        {
            Count(Tails is null ? value : Recent[0]);
        }

        if (Tails is not null)
        {
            Tails.Learn(result);
            return;
        }

        First.Add(value);
        if (First.Count == Needed)
        {
            Tails = Tails.Of(First);
            Ladder.AddRange(First.Order().Where((_, place) => place % 10 == 5));
            First.Clear();
        }
    }

    // Neighbours are more alike than strangers, so a repeat is taken to be three times as likely as its value.
    private static double Stuck(bool isRepeat, double share) =>
        isRepeat ? Math.Clamp(Math.Log(StuckChance / (1 - Math.Pow(1 - share, 3))), 0, MostEvidence) : Contradicted;

    // The recent extreme comes as often as it and all beyond it did, and nothing passes it.
    private double Pile(double value, double extreme, int sign)
    {
        var usual = 2 * Math.Max(RarestValue, (double)Counts.GetValueOrDefault(extreme) / Learned);
        var gathered = (double)Ladder.Count(known => sign * (known - extreme) >= 0) / Ladder.Count;
        var piled = Math.Clamp(gathered, PileChance, StuckChance);
        return (sign * (value - extreme)) switch
        {
            > 0 => Contradicted,
            _ when usual >= piled => -PileChance,
            0 => Math.Log(piled / usual),
            _ => Math.Log((1 - piled) / (1 - usual)),
        };
    }

    private void Count(double value)
    {
        Counts[value] = Counts.GetValueOrDefault(value) + 1;
        Learned++;
        var isAged = Learned >= Memory;
        if (isAged || Counts.Count > MostValues)
        {
            Learned = isAged ? Learned / 2 : Learned;
            foreach (var (known, count) in Counts.ToList())
            {
                Counts[known] = isAged ? count / 2 : count;
                if (Counts[known] < RarestValue * Learned / 2)
                {
                    Counts.Remove(known);
                }
            }
        }
    }
}

/// <summary>The <see cref="ShapeModel"/> of each analyser that was lately in use.</summary>
internal sealed class AnalyserShapes
{
    private const int MostAnalysers = 30;

    public Dictionary<string, ShapeModel> Models { get; init; } = [];

    public ShapeModel Of(Origin origin)
    {
        var name = $"{origin.Site}\n{origin.Device}";
        if (!Models.ContainsKey(name) && Models.Count >= MostAnalysers)
        {
            Models.Remove(Models.MinBy(known => (known.Value.Tails is not null, known.Value.LastTime, known.Key)).Key);
        }

        return Models[name] = Models.GetValueOrDefault(name) ?? new();
    }

    /// <summary>That of the analyser which has come furthest. Its baseline is the number of those that are watched.</summary>
    public SignalProgress Progress()
    {
        var watched = Models.Values.Count(model => model.Tails is not null);
        var learned = Models.Values.Select(model => model.Learned).DefaultIfEmpty().Max();
        return new(DriftSignal.Shape, learned, ShapeModel.Needed, watched > 0 ? watched : null);
    }
}
