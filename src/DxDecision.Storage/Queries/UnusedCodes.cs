using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Units;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>The codes that nothing used when they came, from any day and source.</summary>
public sealed class UnusedCodes(Database database)
{
    /// <summary>Those of diagnoses too. A result's code that came before names were kept has none.</summary>
    public async Task<List<NamedCode>> NamedAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var named = await db.CodeNames.ToListAsync(cancel);
        List<NamedCode> codes =
        [
            .. from row in named
            let code = Code.Parse(row.Code)
            where code is not null
            select new NamedCode(code.Value, row.Name, row.IsDiagnosis),
            .. (await ListAsync(cancel)).Select(seen => new NamedCode(seen.Code, "", IsDiagnosis: false)),
        ];
        return [.. codes.DistinctBy(code => (code.Code, code.IsDiagnosis))];
    }

    public async Task<List<SeenCode>> ListAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var counts = await db
            .Unmapped.Where(row => row.Reason == "")
            .GroupBy(row => new { row.Code, row.Unit })
            .Select(rows => new { rows.Key, Count = rows.Sum(row => row.Count) })
            .ToListAsync(cancel);
        return
        [
            .. from count in counts
            let code = Code.Parse(count.Key.Code)
            where code is not null
            select new SeenCode(code.Value, UnitOf(count.Key.Unit), count.Count),
        ];
    }

    /// <summary>
    /// A unit whose text and code differ is recorded as "text / code", but a text may have such a slash of its own.
    /// </summary>
    public static string? UnitOf(string recorded)
    {
        var slash = recorded.LastIndexOf(" / ", StringComparison.Ordinal);
        if (slash < 0)
        {
            return string.IsNullOrWhiteSpace(recorded) ? null : recorded;
        }

        var text = recorded[..slash];
        var code = recorded[(slash + 3)..];
        var byText = LabUnit.Of(text);
        var byCode = LabUnit.Of(code);
        return (byText.IsKnown, byCode.IsKnown) switch
        {
            (true, true) when !byText.ConvertsTo(byCode) => recorded,
            (true, false) => text,
            _ => code,
        };
    }
}
