using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Output;
using DxDecision.Service.Dashboard;
using DxDecision.Service.Hosting;
using DxDecision.Service.Intake;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using Microsoft.AspNetCore.WebUtilities;

namespace DxDecision.Service.Common;

/// <summary>Ends a request with a status and a sentence that says why.</summary>
internal sealed class ApiException(int status, string detail) : Exception(detail)
{
    public int Status => status;

    public static ApiException BadRequest(string detail) => new(StatusCodes.Status400BadRequest, detail);

    public static ApiException NotFound(string what) => new(StatusCodes.Status404NotFound, $"There is no {what}.");
}
