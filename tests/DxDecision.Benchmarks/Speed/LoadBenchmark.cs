using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>A year's export through the console, previewed, stored and undone, while a feed sends five results a second.</summary>
internal static class LoadBenchmark
{
    private const int PanelsPerPatient = 2;
    private const int Beds = 500;
    private const int MinutesInYear = 365 * 24 * 60;

    public static async Task RunAsync(bool isEmbedded, int rows)
    {
        var options = new RigOptions(isEmbedded) { WatchesAssays = true };
        await using var rig = await Rig.StartAsync(options);
        var http = rig.Service.Http;
        var upload = await UploadAsync(http, rows);
        var fed = 0;

        async Task StepAsync(string name, Task start, Func<Task<bool>> isDone)
        {
            var watch = Stopwatch.StartNew();
            List<double> answers = [];
            while (answers.Count == 0 || !start.IsCompleted || !await isDone())
            {
                answers.AddRange(await Figures.TimesAsync(fed++, 1, index => rig.SendAsync(Workload.Result(index))));
                await Task.Delay(200);
            }

            await start;
            Console.WriteLine(
                $"{options.Store}, {name}: {watch.Elapsed.TotalSeconds:0} s; the feed waited {answers.Median():0} ms at the median "
                    + $"and {answers.Max():0} ms at most; at most {rig.Service.PeakBytes / 1e6:0} MB resident so far"
            );
        }

        async Task<bool> SaysAsync(string step, string text) =>
            (await http.GetStringAsync($"/uploads/results/{step}?upload={upload}")).Contains(
                $"{rows:N0} usable results of 200 tests {text}",
                StringComparison.Ordinal
            );

        await StepAsync("preview", PostAsync(http, "preview", upload), () => SaysAsync("preview", "would be"));
        await StepAsync("stored", PostAsync(http, "confirm", upload), () => SaysAsync("confirm", "were"));
        await StepAsync("assessed", Task.CompletedTask, async () =>
            (int)(await rig.Service.GetAsync("recompute"))["patientsOwed"] == 0
        );
        await StepAsync("undone", http.DeleteAsync($"/api/v1/loads/{upload}"), async () =>
            (string)(await http.GetFromJsonAsync<JsonNode>($"/api/v1/loads/{upload}"))["state"] == "undone"
        );
    }

    private static async Task<string> UploadAsync(HttpClient http, int rows)
    {
        using var folder = new TempFolder();
        var path = Path.Combine(folder.Path, "export.csv");
        await File.WriteAllLinesAsync(
            path,
            Enumerable.Range(0, rows).Select(row => Row(row, rows)).Prepend("patient,time,code,value,unit,lot")
        );
        using var file = new StreamContent(File.OpenRead(path));
        using var form = new MultipartFormDataContent { { file, "file", "export.csv" } };
        using var answer = await http.PostAsync("/uploads/results/columns", form);
        return answer.EnsureSuccessStatusCode().RequestMessage.RequestUri.Query.Split('=')[1];
    }

    private static async Task PostAsync(HttpClient http, string step, string upload)
    {
        var fields = $"upload={upload}&shown-header=1&patient=0&time=1&code=2&value=3&unit=4&lot=5";
        using var form = new StringContent(fields, null, "application/x-www-form-urlencoded");
        (await http.PostAsync($"/uploads/results/{step}", form)).EnsureSuccessStatusCode().Dispose();
    }

    private static string Row(int row, int rows)
    {
        var panel = row / HospitalMix.PanelSize;
        var patient = (panel / (Beds * PanelsPerPatient) * Beds) + (panel % Beds);
        var time = Workload.Start.AddMinutes(
            ((long)panel * HospitalMix.PanelSize * MinutesInYear / rows) - MinutesInYear
        );
        var value = Normal.InvCDF(20, 1, Workload.Share(row));
        return $"h{patient},{time:s},{HospitalMix.CodeOf(row % HospitalMix.Assays)},{value:0.0},mmol/L,L{row / 100_000}";
    }
}
