using System.ComponentModel.DataAnnotations.Schema;
using DxDecision.Core;
using DxDecision.Core.Facts;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>A merge or an identifier that the current version of a Patient states.</summary>
[Index(nameof(FromPatient))]
[Index(nameof(ToPatient))]
public sealed record LinkRow(string Id, LinkKind Kind, string FromPatient, string ToPatient)
{
    public static IEnumerable<LinkRow> Of(ResourceVersion? version) =>
        Population
            .LinksOf(version)
            .Select(link => new LinkRow(IdOf(version?.Key, link), link.Kind, link.From, link.To));

    public PatientLink ToLink() => new(Kind, FromPatient, ToPatient);

    public bool IsStatedBy(string resourceKey) => Id == IdOf(resourceKey, ToLink());

    private static string IdOf(string? resourceKey, PatientLink link) =>
        StableId.Of(resourceKey, link.Kind.Name(), link.From, link.To);
}

/// <summary>A patient id. The row is what a batch locks, and says whether the sweep owes the patient a visit.</summary>
/// <param name="Generation">Of the active pathways when the patient was last assessed.</param>
/// <param name="DueAt">When time alone will change something.</param>
[Index(nameof(Generation))]
public sealed record PatientRow(
    string Id,
    [property: Column("assessed_generation")] long Generation,
    DateTimeOffset? DueAt
)
{
    /// <summary>The id may be two people's. See <see cref="Identity.HasConflict"/>.</summary>
    public bool HasConflict { get; init; }

    /// <summary>The <see cref="Generation"/> of a patient whose imported history has not been assessed yet.</summary>
    public const long Imported = -1;

    /// <summary>The <see cref="Generation"/> of a patient whose assessment failed. It is tried again when due.</summary>
    public const long Stuck = -2;
}
