using System.Globalization;
using DxDecision.Service.Cli;

// Numbers and dates read the same on every machine.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

return await Commands.RunAsync(args, Console.Out, Console.Error);
