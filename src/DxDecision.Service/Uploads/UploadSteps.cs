using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Jobs;
using DxDecision.Service.Loads;
using DxDecision.Service.Pathways;
using DxDecision.Service.Uploads.Pages;
using DxDecision.Service.Web;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Uploads;

/// <summary>Takes the form of each step of an upload, and leads on to the page that shows what came of it.</summary>
internal sealed class UploadSteps(
    UploadViews views,
    UploadGate gate,
    UploadStore store,
    JobTable jobs,
    PathwayCatalog catalog,
    Settings settings,
    Auditor auditor,
    TimeProvider clock
)
{
    public const string WatchField = "watch";

    public static string BiasField(string code) => $"allowable-{code}";

    /// <param name="step">The one whose page is asked for.</param>
    public async Task<IResult> TakeAsync(UploadKind kind, UploadStep step, HttpContext context)
    {
        // The audit trail gets the patients whom the table names, but neither its name nor the rest of it.
        auditor.Target = "";
        gate.RefuseDemo();
        if (step == UploadStep.Columns && UploadForm.HasFile(context.Request))
        {
            return await TakeFileAsync(kind, context);
        }

        var form = await Page.FormAsync(context);
        var upload = await views.RequireAsync(kind, form.Given(UploadForm.IdField), context);
        auditor.Target = $"bytes={upload.Row.Length}";
        if (upload.Row.IsConfirmed)
        {
            return TypedResults.LocalRedirect(upload.Path(UploadStep.Confirm));
        }

        var fields = kind.Fields(
            (await catalog.CurrentAsync(context.RequestAborted)).Set,
            settings,
            context.User.Source() is null
        );
        var typed = TypedIn(form, fields);
        try
        {
            var table = await gate.PassAsync(() => upload.Open(store, fields, typed), context.RequestAborted);
            var areShown =
                typed.GetValueOrDefault(WaitingUpload.ShownField) == WaitingUpload.HeaderOf(table.Choices.Outline);
            if (step == UploadStep.Columns || !areShown || table.Choices.Question() is not null)
            {
                return await BackToColumnsAsync(
                    upload,
                    typed,
                    step != UploadStep.Columns && areShown ? table.Choices.Question() : null
                );
            }

            return kind.Load is null
                ? await ShowStudyAsync(
                    upload with
                    {
                        Row = upload.Row with { Choices = DxJson.Write(typed) },
                    },
                    step,
                    table,
                    context
                )
                : await StartAsync(upload, step, typed, form, context);
        }
        catch (UsageException mistake)
        {
            return await BackToColumnsAsync(upload, typed, TableQuestion.Of(mistake.Message, fields));
        }
    }

    public async Task<IResult> CancelAsync(UploadKind kind, HttpContext context)
    {
        auditor.Target = "";
        var id = (await Page.FormAsync(context)).Given(UploadForm.IdField);
        var upload = await views.RequireAsync(kind, id, context);
        await StopAsync(upload.Row);
        if (upload.Row.IsConfirmed)
        {
            return TypedResults.LocalRedirect(upload.Path(UploadStep.Confirm));
        }

        await store.DiscardAsync(upload.Row.Id, CancellationToken.None);
        return TypedResults.LocalRedirect("/uploads");
    }

    private static Dictionary<string, string> TypedIn(IFormCollection form, List<TableField> fields) =>
        fields
            .Select(field => field.Name)
            .Concat([TableChoices.SheetField, WaitingUpload.ShownField])
            .Where(name => form.Given(name) is not null)
            .ToDictionary(name => name, name => form.Given(name)!);

    // A preview supposes that every new test is watched, if the caller may do that.
    private static Dictionary<string, string>? WatchIn(IFormCollection form, UploadStep step, HttpContext context)
    {
        if (step == UploadStep.Preview)
        {
            return context.User.Has(Right.Admin) ? null : [];
        }

        return form[WatchField]
            .OfType<string>()
            .Distinct()
            .ToDictionary(
                code => code,
                code => $"{AssayDraft.AllowableBiasIn(form[BiasField(code)], BiasField(code))}"
            );
    }

    private async Task<IResult> TakeFileAsync(UploadKind kind, HttpContext context)
    {
        var id = $"{Guid.NewGuid():N}";
        try
        {
            var row = await UploadForm.StreamAsync(context, (name, content) =>
            {
                var added = new UploadRow
                {
                    Id = id,
                    Kind = kind.Id,
                    Owner = UploadViews.OwnerOf(context),
                    Name = name,
                };
                return store.AddAsync(added, content, UploadedFile.MaxBytes, context.RequestAborted);
            });
            if (row is not { Length: > 0 })
            {
                throw new UsageException(row is null ? UploadedFile.TooLarge : UploadForm.NoFile);
            }

            auditor.Target = $"bytes={row.Length}";
            var upload = new WaitingUpload(kind, row);
            await gate.PassAsync(
                () =>
                {
                    UploadedFile.CheckPacking(UploadedFile.Opener(store, row));
                    return upload.Open(store, [], upload.Typed);
                },
                context.RequestAborted
            );
            return TypedResults.LocalRedirect(upload.Path(UploadStep.Columns));
        }
        catch
        {
            await store.DiscardAsync(id, CancellationToken.None);
            throw;
        }
    }

    private async Task<IResult> BackToColumnsAsync(
        WaitingUpload upload,
        Dictionary<string, string> typed,
        TableQuestion? question
    )
    {
        var answer = question is null ? null : DxJson.Write(new UploadAnswer(null, question));
        await ReplaceStepAsync(upload, (_, row) =>
            row with
            {
                Choices = DxJson.Write(typed),
                Job = null,
                Answer = answer,
            }
        );
        return TypedResults.LocalRedirect(upload.Path(UploadStep.Columns));
    }

    // It is recorded before it is done, and goes on to its end if the browser leaves.
    private async Task<IResult> StartAsync(
        WaitingUpload upload,
        UploadStep step,
        Dictionary<string, string> typed,
        IFormCollection form,
        HttpContext context
    )
    {
        var caller = context.User;
        var watch = WatchIn(form, step, context);
        if (watch?.Count > 0)
        {
            caller.Demand(Right.Admin);
            auditor.Target += $" watch={watch.Count}";
        }

        if (step == UploadStep.Preview && upload.Kind.PreviewShowsPatients)
        {
            caller.Demand(Right.ReadPatients);
        }

        await auditor.SaveAsync(context, null);
        var order = new UploadOrder(upload.Kind.Id, step, typed, auditor.EntryId!)
        {
            Caller = caller.Identity?.Name,
            Source = caller.Source(),
            SeesStored = caller.Has(Right.ReadPatients),
            Watch = watch,
        };
        var started = await ReplaceStepAsync(upload, (transaction, row) =>
            row with
            {
                Choices = DxJson.Write(typed),
                Job = JobTable.Add(transaction, UploadJob.Name, row.Id, DxJson.Write(order), order.Caller).Id,
                IsConfirmed = step == UploadStep.Confirm,
                Answer = null,
            }
        );
        jobs.Changed.Set();
        if (started?.Job is { } job)
        {
            await jobs.WaitBrieflyAsync(await jobs.RequireAsync(job, context.RequestAborted), context.RequestAborted);
        }

        return TypedResults.LocalRedirect(upload.Path(step));
    }

    // Of two clicks on the last button, or one from a stale page, only the first starts a load.
    private async Task<UploadRow?> ReplaceStepAsync(
        WaitingUpload upload,
        Func<Storage.Transaction, UploadRow, UploadRow> change
    )
    {
        await StopAsync(upload.Row);
        return await store.ChangeAsync(
            upload.Row.Id,
            (transaction, row) => row.IsConfirmed ? row : change(transaction, row),
            CancellationToken.None
        );
    }

    private Task StopAsync(UploadRow upload) =>
        upload.Job is { } job
            ? jobs.EndAsync(job, JobState.Cancelled, null, CancellationToken.None)
            : Task.CompletedTask;

    // A study is small and stores nothing, so it needs no job.
    private async Task<IResult> ShowStudyAsync(
        WaitingUpload upload,
        UploadStep step,
        ChosenTable table,
        HttpContext context
    )
    {
        var zone = settings.Reading(context.User.Source() ?? Core.Intake.ReadSettings.DefaultSource).Zone
            ?? TimeZoneInfo.Utc;
        var today = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(clock.GetUtcNow(), zone).DateTime);
        var study = await gate.PassAsync(() => StudyUpload.Evaluate(table, today), context.RequestAborted);
        return step == UploadStep.Preview
            ? await Page.RenderAsync<PreviewPage>(context, new { Upload = upload, Report = StudyUpload.Preview(study) })
            : await Page.RenderAsync<StudyReportPage>(context, new { Upload = upload, Study = study });
    }
}
