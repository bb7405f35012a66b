using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir;

/// <param name="Reference">As <c>ServiceRequest/id</c>.</param>
public sealed record DraftOrder(string Reference, IReadOnlyList<Code> Codes);

/// <summary>The tests that a clinician is about to order, from the Bundle in a CDS Hooks call.</summary>
public static class DraftOrders
{
    private const int MaxOrders = 1_000;

    /// <summary>An order not to perform a test is none. Null when the Bundle cannot be read.</summary>
    public static IReadOnlyList<DraftOrder>? Read(JsonElement bundle)
    {
        try
        {
            return
            [
                .. from entry in new Node(bundle)["entry"].Items(MaxOrders)
                let order = entry["resource"]
                where order["resourceType"].Text == "ServiceRequest" && order["doNotPerform"].Text != "true"
                select new DraftOrder($"ServiceRequest/{order["id"].Text}", Elements.CodesOrText(order["code"])),
            ];
        }
        catch (UnreadableException)
        {
            return null;
        }
    }
}
