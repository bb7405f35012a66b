using System.Security.Cryptography;
using System.Text;

namespace DxDecision.Core;

/// <summary>Ids that every replica derives alike. They are stored, so the derivation can never change.</summary>
public static class StableId
{
    /// <summary>32 hexadecimal digits. Parts carry their length, so ("ab", "c") and ("a", "bc") differ.</summary>
    public static string Of(params ReadOnlySpan<string?> parts)
    {
        var text = new StringBuilder();
        foreach (var part in parts)
        {
            text.Append(part?.Length ?? 0).Append(':').Append(part);
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())), 0, 16);
    }
}
