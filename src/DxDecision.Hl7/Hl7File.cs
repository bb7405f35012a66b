using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7;

/// <summary>Streams a file of messages. A message is never split between batches.</summary>
public sealed class Hl7File(string path, Hl7Reader reader) : IEntryFile
{
    private const int BatchSize = 2_000;
    private FileStream? file;

    public long? Position => file is { CanSeek: true } ? file.Position : null;

    public static bool Recognises(string path) => Hl7Reader.Recognises(() => File.OpenRead(path));

    public IEnumerable<IReadOnlyList<IntakeEntry>> Batches()
    {
        using var pieces = Pieces().Index().GetEnumerator();
        for (var hasMore = true; hasMore; )
        {
            List<IntakeEntry> batch = [];
            try
            {
                while (batch.Count < BatchSize && (hasMore = pieces.MoveNext()))
                {
                    batch.AddRange(reader.Read(pieces.Current.Item, pieces.Current.Index).Entries);
                }
            }
            catch (InvalidDataException error)
            {
                batch.Add(IntakeEntry.Refused(Hl7Reader.Damaged(error), default));
                hasMore = false;
            }

            yield return batch;
        }
    }

    private IEnumerable<byte[]> Pieces()
    {
        using var text = SavedText.Open(() => file = File.OpenRead(path));
        foreach (var piece in MessageSplitter.Split(text))
        {
            yield return piece;
        }
    }
}
