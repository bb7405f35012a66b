using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace DxDecision.Service.Tests;

/// <summary>A page of an upload, whose form is sent on as a browser would send it.</summary>
public sealed partial record UploadPage(string Kind, HttpStatusCode Status, string Html)
{
    public string Text => WebUtility.HtmlDecode(Html);

    public static Task<UploadPage> StartAsync(TestService service, string kind, string table) =>
        StartAsync(service, kind, Encoding.UTF8.GetBytes(table));

    public static async Task<UploadPage> StartAsync(TestService service, string kind, byte[] table)
    {
        using var file = new ByteArrayContent(table);
        using var form = new MultipartFormDataContent { { file, "file", "Mrs Example.csv" } };
        return await PostAsync(service, kind, "columns", form);
    }

    /// <param name="changes">Each <c>field=value</c>, in place of what the page holds.</param>
    public async Task<UploadPage> SendAsync(TestService service, string step, params string[] changes)
    {
        var changed = changes
            .Select(change => change.Split('=', 2))
            .Select(parts => (Name: parts[0], Value: parts[1]))
            .ToList();
        var held = Input()
            .Matches(Html)
            .Concat(Selected().Matches(Html))
            .Select(field =>
                (Name: field.Groups["name"].Value, Value: WebUtility.HtmlDecode(field.Groups["value"].Value))
            )
            .Where(field => !changed.Exists(change => change.Name == field.Name));
        using var form = new FormUrlEncodedContent(
            held.Concat(changed).Select(field => KeyValuePair.Create(field.Name, field.Value))
        );
        return await PostAsync(service, Kind, step, form);
    }

    public UploadPage Says(params string[] texts)
    {
        Assert.All(texts, text => Assert.Contains(text, Text, StringComparison.Ordinal));
        return this;
    }

    public UploadPage AsksAt(string field, string question)
    {
        Assert.Equal(HttpStatusCode.UnprocessableEntity, Status);
        Assert.Matches($"name=\"{field}\"[^>]*aria-invalid=\"true\"", Html);
        Assert.DoesNotContain(" --", Text, StringComparison.Ordinal);
        return Says(question);
    }

    private static async Task<UploadPage> PostAsync(TestService service, string kind, string step, HttpContent form)
    {
        using var answer = await service.Http.PostAsync($"/uploads/{kind}/{step}", form);
        return await FollowAsync(service, kind, answer);
    }

    // Through redirects, and past the page of a job that takes long.
    private static async Task<UploadPage> FollowAsync(TestService service, string kind, HttpResponseMessage answer)
    {
        var isBusy = answer.Headers.Contains("Refresh");
        if ((isBusy ? answer.RequestMessage.RequestUri : answer.Headers.Location) is not { } next)
        {
            return new(kind, answer.StatusCode, await answer.Content.ReadAsStringAsync());
        }

        await Task.Delay(isBusy ? 200 : 0);
        using var following = await service.Http.GetAsync(next);
        return await FollowAsync(service, kind, following);
    }

    [GeneratedRegex("""<input [^>]*name="(?<name>[^"]+)"( type="text")?( value="(?<value>[^"]*)")?""")]
    private static partial Regex Input();

    [GeneratedRegex(
        """(?s)<select [^>]*name="(?<name>[^"]+)"((?!</select>).)*?<option value="(?<value>[^"]*)" selected"""
    )]
    private static partial Regex Selected();
}
