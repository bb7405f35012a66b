namespace DxDecision.Hl7.Syntax;

/// <summary>Input past these is refused.</summary>
public static class Hl7Limits
{
    /// <summary>One message.</summary>
    public const int MessageBytes = 16 * 1024 * 1024;

    /// <summary>All the messages of one request or broker message, once unpacked. A file may have any size.</summary>
    public const int BodyBytes = 64 * 1024 * 1024;

    /// <summary>Messages in one frame, request or broker message.</summary>
    public const int Messages = 20_000;

    /// <summary>Lines in one message.</summary>
    public const int Segments = 20_000;

    /// <summary>Repeats of a field that is read.</summary>
    public const int Repeats = 1_000;

    /// <summary>Characters in a patient's id with its authority.</summary>
    public const int PatientIdLength = 190;
}
