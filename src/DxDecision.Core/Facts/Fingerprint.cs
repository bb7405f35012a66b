namespace DxDecision.Core.Facts;

/// <summary>
/// A hash of a version as it was sent, by which a repeat is known. Most resources come only once, so it is worked out
/// only when there is another to compare it with. The store derives it again on reading, so that can never change.
/// </summary>
public sealed class Fingerprint : IEquatable<Fingerprint>
{
    private readonly Content? content;
    private string? digits;

    /// <summary>One that is known already, or is made from something other than the content.</summary>
    public Fingerprint(string digits) => this.digits = digits;

    public Fingerprint(string? patient, VersionStamp stamp, IReadOnlyList<Fact> facts) =>
        content = new(patient, stamp, facts);

    /// <summary>A <see cref="StableId"/>.</summary>
    public string Digits =>
        digits ??= DigitsOf(content!.Patient, DxJson.Write(content.Stamp), DxJson.Write(content.Facts));

    public static string DigitsOf(string? patient, string stampJson, string factsJson) =>
        StableId.Of(patient, stampJson, factsJson);

    /// <summary>It was made from this very content, so it need not be stored with it.</summary>
    public bool FollowsFrom(ResourceVersion version) =>
        content is not null
        && content.Patient == version.Patient
        && ReferenceEquals(content.Stamp, version.Stamp)
        && content.Facts.SequenceEqual<Fact>(version.Facts, ReferenceEqualityComparer.Instance);

    public bool Equals(Fingerprint? other) => other is not null && other.Digits == Digits;

    public override bool Equals(object? obj) => Equals(obj as Fingerprint);

    public override int GetHashCode() => Digits.GetHashCode(StringComparison.Ordinal);

    private sealed record Content(string? Patient, VersionStamp Stamp, IReadOnlyList<Fact> Facts);
}
