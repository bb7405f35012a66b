using System.Reflection;

namespace DxDecision.Service.Common;

internal static class Product
{
    public const string DefaultUrl = "http://localhost:5080";

    public static string Version { get; } =
        typeof(Product)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()
            ?.InformationalVersion.Split('+')[0]
        ?? "";
}
