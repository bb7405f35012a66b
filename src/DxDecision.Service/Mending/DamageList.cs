using System.Security.Claims;
using DxDecision.Service.Access;
using DxDecision.Storage.Mending;

namespace DxDecision.Service.Mending;

/// <summary>The list of damage, as one caller may see it.</summary>
internal sealed class DamageList(DamageQueries damage, Auditor auditor)
{
    public async Task<List<Damage>> ForAsync(ClaimsPrincipal caller, int limit, CancellationToken cancel)
    {
        var entries = await damage.ListAsync(limit, cancel);
        if (!caller.Has(Right.ReadPatients))
        {
            return entries.ConvertAll(entry => entry with { Patient = null });
        }

        auditor.Concerns(entries.Select(entry => entry.Patient).OfType<string>());
        return entries;
    }
}
