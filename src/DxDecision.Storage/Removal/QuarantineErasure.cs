using System.Text;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <summary>The ids of all the patients whom a quarantined message is about; null when that cannot be told.</summary>
public delegate IReadOnlyCollection<string>? PatientsOfMessage(QuarantineRow message);

/// <summary>
/// Finds the quarantined messages that seem to name a person, and empties those that are about nobody else. The others
/// may be all that there is of another patient's results, so they are left for a person to judge.
/// </summary>
internal sealed class QuarantineErasure(Database database, PatientIdentity identity, PatientsOfMessage patientsOf)
{
    private const string ErasedDetail = "Its patient was erased, and the message with them. Discard this entry.";

    // As the sender wrote them: without a source's namespace or an identifier's system.
    private readonly List<byte[]> numbers =
    [
        .. identity.Ever.SelectMany(id => TypedIds.Endings(id).TakeLast(1)).Distinct().Select(Encoding.UTF8.GetBytes),
    ];

    /// <summary>Gives the ids of all that were found, emptied or not.</summary>
    public async Task<List<string>> RunAsync(CancellationToken cancel)
    {
        List<string> found = [];
        List<string> theirsAlone = [];
        await using (var db = database.Open())
        {
            var certain = await CertainIdsAsync(db, cancel);
            await foreach (var message in db.Quarantine.AsAsyncEnumerable().Where(NamesThem).WithCancellation(cancel))
            {
                found.Add(message.Id);
                if (patientsOf(message) is { Count: > 0 } patients && certain.IsSupersetOf(patients))
                {
                    theirsAlone.Add(message.Id);
                }
            }
        }

        await database.WriteAsync(transaction => EmptyAsync(transaction, theirsAlone), cancel);
        return found;
    }

    private static Task<int> EmptyAsync(Transaction transaction, List<string> ids)
    {
        byte[] nothing = [];
        return transaction
            .Db.Quarantine.Where(row => ids.Contains(row.Id))
            .ExecuteUpdateAsync(
                set => set.SetProperty(row => row.Body, nothing).SetProperty(row => row.Detail, ErasedDetail),
                transaction.Cancel
            );
    }

    // In any format, a number stands between delimiters. In a URL, the one before it is an escaped bar.
    private static bool HoldsWhole(ReadOnlySpan<byte> body, byte[] number)
    {
        for (var from = 0; body[from..].IndexOf(number) is var offset and >= 0; from += offset + 1)
        {
            var before = body[..(from + offset)];
            var after = body[(from + offset + number.Length)..];
            var begins = before.IsEmpty || !IsPartOfId(before[^1]) || before.EndsWith("%7C"u8);
            var ends = after.IsEmpty || !IsPartOfId(after[0]);
            if (begins && ends)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsPartOfId(byte letter) =>
        char.IsAsciiLetterOrDigit((char)letter) || (char)letter is '-' or '.';

    // A command that was run without the sources' settings would take `north:7` in a message for `7`.
    private async Task<HashSet<string>> CertainIdsAsync(DxContext db, CancellationToken cancel)
    {
        HashSet<string> certain = [];
        foreach (var id in identity.Current)
        {
            var inNamespace = $":{id}";
            if (!await db.Patients.AnyAsync(row => row.Id.EndsWith(inNamespace), cancel))
            {
                certain.Add(id);
            }
        }

        return certain;
    }

    private bool NamesThem(QuarantineRow message) => numbers.Exists(number => HoldsWhole(message.Body, number));
}
