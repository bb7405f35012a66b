using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

public enum Sex
{
    Female,
    Male,
    Other,
}

public sealed record PatientFact : Fact
{
    public FactTime? Born { get; init; }

    public Sex? Sex { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsDead { get; init; }

    /// <summary>Null also when the day of death was not sent.</summary>
    public FactTime? Died { get; init; }

    /// <summary>The sender has labelled the record as test data, so none of its facts count.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsTestData { get; init; }

    /// <summary>The kind of number that the id was first sent as, such as MR. The id itself does not say.</summary>
    public string? IdKind { get; init; }

    /// <summary>Other people whom messages have described under this id, with no update that said so.</summary>
    public IReadOnlyList<Description>? Rivals { get; init; }

    /// <summary>When an update, or a person, last said who this is. It overrules what was said before then.</summary>
    public DateTimeOffset? Settled { get; init; }

    /// <summary>The person who said so.</summary>
    public string? SettledBy { get; init; }

    /// <summary>The descriptions that this person saw and overruled. They overrule no other.</summary>
    public IReadOnlyList<Description>? Overruled { get; init; }

    [JsonIgnore]
    public Description Description => new(Born, Sex);

    public IReadOnlyList<PatientLink> Links { get; init; } = [];

    /// <summary>A reader says so by leaving <see cref="Born"/> null and setting <see cref="Fact.Problem"/>.</summary>
    [JsonIgnore]
    public bool HasUnreadableBirthDate => Born is null && Problem is not null;
}

/// <summary>Who a message says that a patient is. What it does not say is null.</summary>
public sealed record Description(FactTime? Born, Sex? Sex)
{
    /// <summary>Nobody is older. A birth date such as 1900-01-01 stands for one that is not known.</summary>
    public const int OldestAge = 115;

    /// <summary>Without a birth date that is only a placeholder in that year.</summary>
    public Description In(int year) => year - Born?.Start.Year > OldestAge + 1 ? this with { Born = null } : this;

    /// <summary>A year of birth agrees with every day in it.</summary>
    public bool DiffersInBirth(Description other) =>
        Born is { } own && other.Born is { } others && (own.End < others.Start || others.End < own.Start);

    public bool DiffersInSex(Description other) => Sex is not null && other.Sex is not null && Sex != other.Sex;

    public bool Contradicts(Description other) => DiffersInBirth(other) || DiffersInSex(other);
}
