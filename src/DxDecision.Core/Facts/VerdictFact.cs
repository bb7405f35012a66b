namespace DxDecision.Core.Facts;

public enum ReviewOutcome
{
    Diseased,
    DiseaseFree,
    CannotTell,
}

/// <summary>What a reviewer found in a patient's chart. Its <see cref="Fact.Time"/> is the start of the episode.</summary>
public sealed record VerdictFact : Fact
{
    public const string Type = "ClinicalImpression";
    public const string Source = "review";

    public required string Pathway { get; init; }

    /// <summary>Null once the verdict has been taken back.</summary>
    public ReviewOutcome? Outcome { get; init; }

    /// <summary>The reviewer's name, with the credential that they used.</summary>
    public required string By { get; init; }

    public required DateTimeOffset At { get; init; }

    public string? Note { get; init; }

    /// <param name="reviewCase">The id of the case that it is about.</param>
    public static string KeyOf(string reviewCase) => ResourceVersion.KeyOf(Source, Type, reviewCase);
}
