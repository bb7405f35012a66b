using System.CommandLine;
using DxDecision.Core;
using DxDecision.Service.FhirServers;

namespace DxDecision.Service.Cli;

internal static class SmartKeyCommand
{
    public static Command Create()
    {
        var command = new Command("smart-key", "Print the public key to register with a source's FHIR server")
        {
            SharedOptions.Source(),
            SharedOptions.Config(),
        };
        command.SetAction(parsed =>
        {
            var source = parsed.SourceName();
            var server = parsed.Settings().Sources.GetValueOrDefault(source)?.FhirServer;
            if (server?.Smart is not { KeyFile.Length: > 0 } client)
            {
                throw new UsageException($"Set DxDecision:Sources:{source}:FhirServer:Smart:KeyFile.");
            }

            using var key = SmartKey.Load(client);
            parsed.WriteJson(key.PublicKeySet());
        });
        return command;
    }
}
