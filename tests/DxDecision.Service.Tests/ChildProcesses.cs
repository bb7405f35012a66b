using System.Runtime.CompilerServices;

namespace DxDecision.Service.Tests;

internal static class ChildProcesses
{
    /// <summary>
    /// A program that a test starts lives for seconds, and would spend a third of them optimizing its code. This
    /// leaves all but its busiest code alone. The number is hexadecimal.
    /// </summary>
    [ModuleInitializer]
    public static void SkipMostOptimizing() =>
        Environment.SetEnvironmentVariable("DOTNET_TC_CallCountThreshold", "2000");
}
