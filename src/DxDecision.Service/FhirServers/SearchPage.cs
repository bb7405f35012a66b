using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Fhir.Resources;

namespace DxDecision.Service.FhirServers;

/// <summary>One page of a search for one type.</summary>
internal sealed class SearchPage
{
    private readonly FhirMessage bundle;
    private readonly List<ResourceVersion> matches;

    /// <exception cref="ServerException">The answer is not a Bundle.</exception>
    public SearchPage(ServerAnswer answer, string type, ReadSettings reading)
    {
        bundle = FhirReader.Read(answer.Body, reading);
        if (bundle.Shape != MessageShape.Bundle)
        {
            throw new ServerException(new(FaultKind.NoBundle));
        }

        var versions = bundle.Entries.Select(entry => entry.Version).OfType<ResourceVersion>();
        matches = [.. versions.Where(version => version.Type == type)];
    }

    public string? NextLink => bundle.NextPage;

    /// <summary>When the first match was last updated; null if there is none, or it does not say.</summary>
    public DateTimeOffset? FirstTime => matches.FirstOrDefault()?.Stamp.LastUpdated;

    public DateTimeOffset? LastTime => matches.LastOrDefault()?.Stamp.LastUpdated;

    /// <summary>
    /// Every match says when it was last updated, and none is older than the one before it, or than a time.
    /// </summary>
    public bool AscendsFrom(DateTimeOffset? earliest)
    {
        foreach (var match in matches)
        {
            if (match.Stamp.LastUpdated is not { } time || time < earliest)
            {
                return false;
            }

            earliest = time;
        }

        return true;
    }

    /// <summary>The entries, without those that the page before gave too.</summary>
    public List<IntakeEntry> EntriesAfter(SearchPage? previous)
    {
        var given = previous?.matches.Select(Identity).ToHashSet() ?? [];
        return [.. bundle.Entries.Where(entry => entry.Version is null || !given.Contains(Identity(entry.Version)))];
    }

    private static (string, Fingerprint, VersionStamp) Identity(ResourceVersion version) =>
        (version.Key, version.Fingerprint, version.Stamp);
}
