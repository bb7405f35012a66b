using System.CommandLine;
using DxDecision.Core;
using DxDecision.Service.Simulation;

namespace DxDecision.Service.Cli;

internal static class SimulateCommand
{
    public static Command Create()
    {
        static Option<T> Setting<T>(string name, T usual, string description) =>
            new(name) { Description = description, DefaultValueFactory = _ => usual };

        var usual = new LabPlan(default);
        var seed = Setting("--seed", usual.Seed, "The same seed and end give the same feed");
        var days = Setting("--days", usual.Days, "How long the feed runs");
        var perDay = Setting("--per-day", usual.PerDay, "Marker results a day");
        var lotDays = Setting("--lot-days", usual.LotDays, "How long a lot lasts");
        var fault = Setting("--fault", usual.Fault.Name(), DxJson.Choices<Fault>());
        var faultDay = Setting("--fault-day", usual.FaultDay, "The fault is in the lot of this day, or starts on it");
        var factor = Setting("--factor", usual.Factor, "How many times too high or too low the fault reads");
        var end = new Option<DateOnly?>("--end")
        {
            Description = "The day on which the feed ends (default: today)",
            HelpName = "DATE",
        };
        var folder = SharedOptions.Text("--write-pathways", "DIR", "Also write the pathways that read the feed");
        var command = new Command("simulate", "Print a made-up lab's FHIR feed as NDJSON")
        {
            seed,
            days,
            perDay,
            lotDays,
            fault,
            faultDay,
            factor,
            end,
            folder,
        };
        command.SetAction(parsed =>
        {
            var plan = new LabPlan(
                new(parsed.GetValue(end) ?? DateOnly.FromDateTime(DateTime.UtcNow), default, TimeSpan.Zero),
                parsed.GetValue(seed),
                parsed.GetValue(days),
                parsed.GetValue(perDay),
                parsed.GetValue(lotDays),
                DxJson.Parse<Fault>(parsed.GetValue(fault))
                    ?? throw new UsageException($"--fault must be one of {DxJson.Choices<Fault>()}."),
                parsed.GetValue(faultDay),
                parsed.GetValue(factor)
            );
            if (
                plan
                is not {
                    Days: >= 1 and <= 3_650,
                    PerDay: >= 1 and <= 100_000,
                    LotDays: >= 1,
                    Factor: >= 1 and <= 1_000,
                    End.Year: >= 2000 and < 2900
                }
            )
            {
                throw new UsageException(
                    "Give 1 to 3,650 days, 1 to 100,000 results a day, lots of a day or more, "
                        + "a factor from 1 to 1,000, and an end after 1999."
                );
            }

            if (plan.Fault != Fault.None && (plan.FaultDay < 0 || plan.FaultDay >= plan.Days))
            {
                throw new UsageException(
                    $"The fault's day, {plan.FaultDay}, is outside the feed. Give another --fault-day, or --fault none."
                );
            }

            if (parsed.GetValue(folder) is { } path)
            {
                Demo.PathwayFiles.ToList()
                    .ForEach(file =>
                        File.WriteAllText(
                            Path.Combine(Directory.CreateDirectory(path).FullName, $"synthetic-{file.Name}"),
                            file.Text
                        )
                    );
            }

            foreach (var some in new Lab(plan).History().Chunk(200))
            {
                parsed.Out().WriteLine(string.Join('\n', some.Select(resource => resource.ToJsonString())));
            }
        });
        return command;
    }
}
