using System.Net;
using DxDecision.Core.Facts;

namespace DxDecision.Service.FhirServers;

/// <summary>The numbers are stored, so none is ever changed.</summary>
internal enum FaultKind
{
    None = 0,
    Unreachable = 1,
    Untrusted = 2,
    Unauthorized = 3,
    CredentialUnreadable = 4,
    NoTokenEndpoint = 5,
    TokenRefused = 6,
    Failed = 7,
    Redirected = 8,
    NoBundle = 9,
    LinkElsewhere = 10,
    LinkCircle = 11,
    Refused = 12,
    SearchRefused = 13,
    PageRefused = 14,
}

/// <summary>
/// Why a FHIR server was not read. It is told in our own words, since the server's may quote a patient.
/// </summary>
/// <param name="Status">The HTTP status, or 0 where there was none.</param>
internal readonly record struct ServerFault(FaultKind Kind, int Status = 0)
{
    /// <summary>The server objects to one type or id. That is no outage.</summary>
    public bool IsRefusal => Kind is FaultKind.Refused or FaultKind.SearchRefused or FaultKind.PageRefused;

    /// <summary>No other request to the server would fare better.</summary>
    public bool StopsAll =>
        Kind
            is FaultKind.Unreachable
                or FaultKind.Untrusted
                or FaultKind.Unauthorized
                or FaultKind.CredentialUnreadable
                or FaultKind.NoTokenEndpoint
                or FaultKind.TokenRefused;

    public string Explanation =>
        Kind switch
        {
            FaultKind.Unreachable => "The FHIR server, or its token endpoint, gave no whole answer.",
            FaultKind.Untrusted =>
                "The TLS handshake with the FHIR server, or its token endpoint, failed. Check the name in its "
                    + "certificate, and set FhirServer:Tls:CaFile if its CA is private.",
            FaultKind.Unauthorized => "The FHIR server answered with status 401: the token is wrong or has expired.",
            FaultKind.CredentialUnreadable => "The bearer token or the SMART key for the FHIR server cannot be read.",
            FaultKind.NoTokenEndpoint =>
                "The FHIR server announces no https token endpoint. Set FhirServer:Smart:TokenUrl.",
            FaultKind.TokenRefused =>
                $"The token endpoint answered with status {Status} and no token. Check the client id, the scope and "
                    + "the key that is registered there.",
            FaultKind.Redirected =>
                $"The FHIR server answered with status {Status}, and redirects are not followed. Set its final Url.",
            FaultKind.NoBundle => "The FHIR server answered a search with something other than a readable Bundle.",
            FaultKind.LinkElsewhere =>
                "The FHIR server's next page is not under the configured Url, so it was not read. Check the scheme "
                    + "and the base URL that the server announces.",
            FaultKind.LinkCircle => "The FHIR server's pages link in a circle.",
            FaultKind.SearchRefused =>
                $"The FHIR server answered with status {Status}: it cannot search this type across all patients, or "
                    + "by time of change. Oracle Health (Cerner), for one, needs a patient in each search. Have such "
                    + "a server send resources or their ids, and load history from a Bulk Data export with "
                    + "`dxdecision import FOLDER`.",
            FaultKind.PageRefused =>
                $"The FHIR server answered with status {Status} for a later page, so the rest was not read. Load it "
                    + "from a Bulk Data export with `dxdecision import FOLDER`.",
            FaultKind.Refused when Status == 403 =>
                "The FHIR server answered with status 403. Grant this service the right to read it.",
            FaultKind.Refused when Status == 404 => "The FHIR server answered with status 404. Check its Url.",
            _ => $"The FHIR server answered with status {Status}.",
        };

    /// <summary>For an answer other than the one that was hoped for.</summary>
    public static ServerFault Of(ServerAnswer answer)
    {
        var kind = answer.Status switch
        {
            HttpStatusCode.Unauthorized => FaultKind.Unauthorized,
            >= HttpStatusCode.MultipleChoices and < HttpStatusCode.BadRequest => FaultKind.Redirected,
            _ when answer.IsLastingRefusal => FaultKind.Refused,
            _ => FaultKind.Failed,
        };
        return new(kind, (int)answer.Status);
    }
}

/// <summary>A request to a FHIR server failed. The message is safe to log.</summary>
/// <param name="detail">In the words of the server or the system.</param>
internal sealed class ServerException(ServerFault fault, string? detail = null) : Exception(fault.Explanation)
{
    public ServerFault Fault => fault;

    /// <summary>The message with the detail, only for those who may read patients' data.</summary>
    public string InFull => string.IsNullOrWhiteSpace(detail) ? Message : $"{Message} ({OneLine(detail)})";

    private static string OneLine(string text) =>
        string.Concat(Problem.Cut(text, 200).Select(letter => char.IsControl(letter) ? ' ' : letter));
}
