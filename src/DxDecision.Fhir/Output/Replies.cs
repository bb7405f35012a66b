using System.Text;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;
using Hl7.Fhir.Model;
using static Hl7.Fhir.Model.OperationOutcome;

namespace DxDecision.Fhir.Output;

/// <summary>The answers that FHIR senders expect.</summary>
public static class Replies
{
    public const string OutcomeSystem = "urn:dxdecision:outcome";
    public const string ReasonSystem = "urn:dxdecision:reason";
    private const int MaxIssues = 100;

    public static int StatusOf(Problem problem) =>
        problem.Reason switch
        {
            Reasons.TooLarge => 413,
            Reasons.Unparsable or Reasons.InvalidRequest => 400,
            Reasons.ProcessingFailed => 500,
            _ => 422,
        };

    public static FhirDocument Error(int status, Problem problem, bool xml)
    {
        var type = status switch
        {
            400 => IssueType.Structure,
            401 => IssueType.Login,
            403 => IssueType.Forbidden,
            404 => IssueType.NotFound,
            405 or 415 => IssueType.NotSupported,
            413 => IssueType.TooCostly,
            429 => IssueType.Throttled,
            503 => IssueType.Transient,
            >= 500 => IssueType.Exception,
            _ => IssueType.Processing,
        };
        var issue = new IssueComponent
        {
            Severity = IssueSeverity.Error,
            Code = type,
            Details = new(ReasonSystem, problem.Reason),
            Diagnostics = Safe(problem.Detail),
        };
        return FhirDocument.Of(new OperationOutcome { Issue = [issue] }, xml);
    }

    /// <summary>Counts by outcome, then the first entries that need attention.</summary>
    public static FhirDocument Summary(IReadOnlyList<EntryOutcome> outcomes, bool xml) =>
        FhirDocument.Of(Summarise(outcomes, numbered: true), xml);

    /// <summary>One response for each entry of the request, in its order.</summary>
    public static FhirDocument Bundle(FhirMessage request, IReadOnlyList<EntryOutcome> outcomes, bool xml)
    {
        var slots = outcomes.ToLookup(outcome => outcome.Entry.Slot);
        var bundle = new Bundle
        {
            Id = Guid.NewGuid().ToString(),
            Type =
                request.Shape == MessageShape.Transaction
                    ? Hl7.Fhir.Model.Bundle.BundleType.TransactionResponse
                    : Hl7.Fhir.Model.Bundle.BundleType.BatchResponse,
            Entry =
            [
                .. Enumerable
                    .Range(0, request.Slots)
                    .Select(slot => new Bundle.EntryComponent { Response = Response([.. slots[slot]]) }),
            ],
        };
        return FhirDocument.Of(bundle, xml);
    }

    /// <summary>The resource as it was sent, with the id it was given if it had none.</summary>
    public static FhirDocument Echo(FhirMessage request, string id)
    {
        if (request.IsXml)
        {
            using var reader = XmlReader.Create(
                new StringReader(Encoding.UTF8.GetString(request.Text.Span)),
                XmlToJson.Settings
            );
            var root = XElement.Load(reader);
            root.AddFirst(
                request.Id is null ? new XElement(root.Name.Namespace + "id", new XAttribute("value", Safe(id))) : null
            );
            return new(Encoding.UTF8.GetBytes(root.ToString(SaveOptions.DisableFormatting)), IsXml: true);
        }

        return request.Id is null && request.Text.Span is [(byte)'{', .. var rest]
            ? new(
                (byte[])[.. Encoding.UTF8.GetBytes($"{{\"id\":{JsonSerializer.Serialize(id)},"), .. rest],
                IsXml: false
            )
            : new(request.Text, IsXml: false);
    }

    /// <summary>Without the characters that XML cannot hold.</summary>
    internal static string Safe(string text) =>
        string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));

    private static Bundle.ResponseComponent Response(List<EntryOutcome> outcomes) =>
        new()
        {
            Status = outcomes switch
            {
                _ when outcomes.Find(outcome => outcome.Failed) is { Problem: { } problem }
                        && (outcomes.TrueForAll(o => o.Failed) || problem.Reason == Reasons.NotificationUnusable) =>
                    StatusOf(problem) switch
                    {
                        400 => "400 Bad Request",
                        413 => "413 Content Too Large",
                        _ => "422 Unprocessable Content",
                    },
                [{ IsNew: true, Entry.Version.Stamp.IsDelete: false }] => "201 Created",
                _ => "200 OK",
            },
            Location = outcomes is [{ Failed: false, Entry.Version: { } version }]
                ? $"{version.Type}/{Uri.EscapeDataString(version.Id)}"
                : null,
            Outcome = outcomes switch
            {
                [] => null,
                [var only] => new OperationOutcome { Issue = [Issue(only, numbered: false)] },
                _ => Summarise(outcomes, numbered: false),
            },
        };

    private static OperationOutcome Summarise(IReadOnlyList<EntryOutcome> outcomes, bool numbered)
    {
        var counts = outcomes
            .CountBy(outcome => outcome.Outcome)
            .OrderBy(count => count.Key)
            .Select(count => $"{count.Value} {count.Key.Name()}");
        var total = new IssueComponent
        {
            Severity = IssueSeverity.Information,
            Code = IssueType.Informational,
            Diagnostics = string.Join(", ", counts.DefaultIfEmpty("nothing new")),
        };
        var notable = outcomes
            .Where(outcome => outcome.Problem is not null)
            .OrderByDescending(outcome => outcome.Failed)
            .Take(MaxIssues);
        return new() { Issue = [total, .. notable.Select(outcome => Issue(outcome, numbered))] };
    }

    private static IssueComponent Issue(EntryOutcome outcome, bool numbered) =>
        new()
        {
            Severity = outcome switch
            {
                { Failed: true } => IssueSeverity.Error,
                { Problem: null } => IssueSeverity.Information,
                _ => IssueSeverity.Warning,
            },
            Code = outcome.Problem is null ? IssueType.Informational : IssueType.Processing,
            Details = new()
            {
                Coding =
                [
                    new(OutcomeSystem, outcome.Outcome.Name()),
                    .. outcome.Problem is { } problem ? new Coding[] { new(ReasonSystem, problem.Reason) } : [],
                ],
            },
            Diagnostics = outcome.Problem is null
                ? null
                : Safe(numbered ? $"Line {outcome.Entry.Slot + 1}: {outcome.Problem.Detail}" : outcome.Problem.Detail),
        };
}
