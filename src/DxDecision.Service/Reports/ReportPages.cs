using System.Net;
using System.Text.RegularExpressions;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Views;
using DxDecision.Service.Web;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Reports;

/// <summary>The QA report, its signing, and its signed copies.</summary>
internal static partial class ReportPages
{
    public static IServiceCollection AddReports(this IServiceCollection services) =>
        services.AddSingleton<SignedReports>();

    public static void MapReportPages(this WebApplication app)
    {
        var pages = app.MapGroup("/report").ExcludeFromDescription();
        pages.MapPage<ReportPage>("", Right.ReadQa);
        pages.MapPage<SignedReportPage>("/signed/{id}", Right.ReadQa);
        pages.MapPost("/sign", SignAsync).Needs(Right.HandleAlarms).AlsoNeeds(Right.ReadQa);
    }

    /// <summary>The report as HTML, which is what a person sees and what is kept when they sign it.</summary>
    public static Task<string> RenderAsync(HttpContext context, ReportPeriod period) =>
        Renderer.RenderAsync<ReportBody>(context.RequestServices, new() { [nameof(ReportBody.Period)] = period });

    /// <summary>Each paragraph and each row as plain text, under the heading of its section.</summary>
    public static List<(string Section, string Text)> LinesOf(string html)
    {
        static string Plain(string markup) =>
            Space().Replace(WebUtility.HtmlDecode(Tag().Replace(markup, " ")), " ").Trim();

        return
        [
            .. from section in html.Split("<section")
            let lines = EndOfLine().Split($"<section{section}").Select(Plain).Where(line => line.Length > 0).ToList()
            from line in lines
            select (lines[0], line),
        ];
    }

    /// <summary>Stands for the incidents, lots and verdicts that a person has read. Live results do not change it.</summary>
    public static string MarkOf(string html) =>
        Core.StableId.Of([.. Recorded().Matches(html).Select(mark => mark.Value)]);

    private static async Task<IResult> SignAsync(
        HttpContext context,
        SignedReports reports,
        Settings settings,
        Database database
    )
    {
        var form = await Page.FormAsync(context);
        var by = context.Signer(form["by"]);
        var note = Signing.Prose(form["note"]);
        if (note?.Length > Signing.MaxText)
        {
            throw ApiException.BadRequest($"A `note` may have {Signing.MaxText:N0} characters.");
        }

        var period = ReportPeriod.Of(form.Given("from"), form.Given("to"), database.Now, settings.LabZone) with
        {
            Site = form.Given("site"),
        };
        var content = await RenderAsync(context, period);
        if (form.Given("seen") is { } seen && seen != MarkOf(content))
        {
            throw ApiException.Conflict(
                "An incident or a verdict has changed since you opened the report. Read it again before you sign."
            );
        }

        var signed = new SignedReportRow(
            $"{Guid.NewGuid():N}",
            period.From,
            period.To,
            form.Given("lab"),
            by,
            note,
            database.Now,
            content
        )
        {
            Site = period.Site,
        };
        await reports.AddAsync(signed, context.RequestAborted);
        return TypedResults.LocalRedirect($"/report/signed/{signed.Id}");
    }

    [GeneratedRegex("</(?:h2|h3|p|tr|li)>")]
    private static partial Regex EndOfLine();

    [GeneratedRegex("<[^>]*>")]
    private static partial Regex Tag();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Space();

    [GeneratedRegex("data-recorded=\"[^\"]*\"")]
    private static partial Regex Recorded();
}
