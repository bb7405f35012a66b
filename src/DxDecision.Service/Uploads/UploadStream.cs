using DxDecision.Core;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Uploads;

/// <summary>Reads a stored upload, holding one part of it at a time.</summary>
internal sealed class UploadStream(UploadStore store, UploadRow upload) : Stream
{
    private (int Number, byte[] Content) part = (-1, []);

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => upload.Length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    /// <exception cref="UsageException">The upload has been discarded.</exception>
    public override int Read(Span<byte> buffer)
    {
        var filled = 0;
        while (filled < buffer.Length && Position < Length)
        {
            var number = (int)(Position / UploadStore.PartLength);
            if (part.Number != number)
            {
                part = (number, store.ReadPart(upload.Id, number) ?? throw new UsageException(UploadedFile.Gone));
            }

            var rest = part.Content.AsSpan((int)(Position % UploadStore.PartLength));
            var length = Math.Min(rest.Length, buffer.Length - filled);
            rest[..length].CopyTo(buffer[filled..]);
            filled += length;
            Position += length;
        }

        return filled;
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        var start = origin switch
        {
            SeekOrigin.Begin => 0,
            SeekOrigin.Current => Position,
            _ => Length,
        };
        return Position =
            start + offset >= 0 ? start + offset : throw new IOException("That is before the start of the file.");
    }

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
