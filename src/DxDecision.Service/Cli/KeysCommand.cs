using System.CommandLine;
using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Security;
using DxDecision.Service.Views;
using DxDecision.Storage.Access;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Cli;

internal static class KeysCommand
{
    public static Command Create() => new("keys", "Create, list and revoke API keys") { Add(), List(), Revoke() };

    private static Command Add()
    {
        var name = new Argument<string>("NAME") { Description = "Who or what holds it, as the audit trail will show" };
        var rights = new Option<string[]>("--rights")
        {
            HelpName = "RIGHT,...",
            Description = DxJson.Choices<Right>(),
            Required = true,
        };
        var source = SharedOptions.Text(
            "--source",
            "NAME",
            "The source of all that it sends (default: the X-Source header's)"
        );
        var days = new Option<int?>("--days") { Description = "Let it expire after so many days" };
        var command = new Command(
            "create",
            "Print a new key, once. From the first key on, every caller needs a credential."
        )
        {
            name,
            rights,
            source,
            days,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var granted = parsed
                    .GetRequiredValue(rights)
                    .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
                    .Select(right =>
                        DxJson.Parse<Right>(right)?.Name()
                        ?? throw new UsageException(
                            $"There is no right '{right}'. The rights are {DxJson.Choices<Right>()}."
                        )
                    )
                    .Distinct()
                    .ToList();
                var holder =
                    parsed.GetRequiredValue(name) is { Length: > 0 and <= 100 } given
                    && given.All(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.' or '@')
                        ? given
                        : throw new UsageException("A key's name is up to 100 letters, digits and - _ . @");
                var lifetime = parsed.GetValue(days) is null or (> 0 and <= 36_500)
                    ? parsed.GetValue(days)
                    : throw new UsageException("--days must be 1 to 36,500.");
                var sender = parsed.GetValue(source) is null ? null : parsed.SourceName();

                await using var database = await parsed.NewOrExistingStoreAsync(cancel);
                var key = KeyRing.NewKey();
                var row = new ApiKeyRow(
                    holder,
                    KeyRing.Hash(key),
                    string.Join(' ', granted),
                    sender,
                    database.Now,
                    lifetime is { } count ? database.Now.AddDays(count) : null,
                    null
                );
                await StoreCommands.AuditedAsync(
                    database,
                    "keys create",
                    $"name={holder} rights={string.Join(',', granted)}",
                    [],
                    async () =>
                        await new ApiKeys(database).AddAsync(row, cancel)
                            ? key
                            : throw new UsageException($"The name {holder} has been used. A name is never given twice.")
                );
                await parsed.Out().WriteLineAsync(key);
            }
        );
        return command;
    }

    private static Command List()
    {
        var command = new Command("list", "List the keys, without their secrets").WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                string State(ApiKeyRow key)
                {
                    if (key.RevokedAt is { } revoked)
                    {
                        return $"revoked {Show.Day(revoked)}";
                    }

                    if (key.ExpiresAt is { } end)
                    {
                        return $"{(end <= database.Now ? "expired" : "expires")} {Show.Day(end)}";
                    }

                    return "active";
                }
                var keys = await new ApiKeys(database).ListAsync(cancel);
                await parsed
                    .Out()
                    .WriteLineAsync(
                        TextTable.Of([
                            ["Name", "Rights", "Source", "Created", "State"],
                            .. keys.Select(key =>
                                new[]
                                {
                                    key.Name,
                                    key.Rights.Replace(' ', ','),
                                    key.Source ?? "any",
                                    Show.Day(key.CreatedAt),
                                    State(key),
                                }
                            ),
                        ])
                    );
            }
        );
        return command;
    }

    private static Command Revoke()
    {
        var name = new Argument<string>("NAME");
        var command = new Command("revoke", "Revoke a key; running services follow within two seconds")
        {
            name,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var holder = parsed.GetRequiredValue(name);
                await parsed
                    .Out()
                    .WriteLineAsync(
                        await StoreCommands.AuditedAsync(database, "keys revoke", $"name={holder}", [], async () =>
                            await new ApiKeys(database).RevokeAsync(holder, cancel)
                                ? $"Revoked {holder}."
                                : throw new UsageException($"There is no key {holder}, or it was revoked before.")
                        )
                    );
            }
        );
        return command;
    }
}
