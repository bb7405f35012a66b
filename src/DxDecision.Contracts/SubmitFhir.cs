using MassTransit;

namespace DxDecision.Contracts;

/// <summary>Asks DxDecision to take in FHIR. Publish it, or send it to the queue <see cref="Exchange"/>.</summary>
[EntityName(Exchange)]
public sealed record SubmitFhir
{
    /// <summary>The name of the RabbitMQ exchange and of its queue.</summary>
    public const string Exchange = "dxdecision.fhir";

    /// <summary>The header that names the sending system. Resource ids are unique within one source.</summary>
    public const string SourceHeader = "X-Source";

    /// <summary>One resource, any Bundle or NDJSON; JSON or XML.</summary>
    public required string Body { get; init; }

    /// <summary>Stands in for the header <see cref="SourceHeader"/>.</summary>
    public string? Source { get; init; }
}
