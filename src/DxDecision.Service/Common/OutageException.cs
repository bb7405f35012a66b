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

/// <summary>Something that the service depends on is down. The same request may succeed later.</summary>
internal sealed class OutageException(string message, Exception? cause = null) : Exception(message, cause);
