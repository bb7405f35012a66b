using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Walks one patient's segments, and gathers them into orders.</summary>
internal sealed class OrderBuilder(Layout layout)
{
    private readonly List<Order> orders = [];
    private readonly List<Observation> sinceSpecimen = [];
    private Order order = new(Segment.Absent);
    private Segment waitingOrc = Segment.Absent;
    private Specimen? specimen;
    private List<Segment>? substances;
    private List<Segment>? comments;
    private bool isUnderSpecimen;

    public List<Order> Build(IEnumerable<Segment> segments)
    {
        foreach (var segment in segments)
        {
            switch (segment.Name)
            {
                case "ORC":
                    AddOrc(segment);
                    break;
                case "OBR":
                    StartOrder(segment);
                    break;
                case "SPM":
                    StartSpecimen(segment);
                    break;
                case "SAC":
                    AddContainer(segment);
                    break;
                case "OBX":
                    AddObservation(segment);
                    break;
                case "NTE":
                    comments?.Add(segment);
                    break;
                case "SID" or "INV":
                    substances?.Add(segment);
                    break;
            }
        }

        CloseOrder();
        return orders;
    }

    // ORU has the ORC before its OBR, and OUL after it.
    private void AddOrc(Segment orc)
    {
        if (layout is Layout.SpecimensLast or Layout.ContainersFirst)
        {
            waitingOrc = orc;
        }
        else
        {
            order.Orc = orc;
        }
    }

    private void StartOrder(Segment obr)
    {
        // A specimen that comes before any order is that order's, whatever the layout.
        var keepsSpecimen = layout is Layout.SpecimensFirst or Layout.ContainersFirst || order.Obr == Segment.Absent;
        CloseOrder();
        specimen = keepsSpecimen ? specimen : null;
        order = new(obr) { Orc = waitingOrc, Specimen = specimen ?? new(Segment.Absent) };
        waitingOrc = Segment.Absent;
        substances = null;
        comments = order.Comments;
        isUnderSpecimen = false;
        sinceSpecimen.Clear();
    }

    private void StartSpecimen(Segment spm)
    {
        if (layout == Layout.SpecimensFirst || (layout == Layout.ContainersFirst && spm == Segment.Absent))
        {
            CloseOrder();
            order = new(Segment.Absent);
        }

        specimen = new(spm);
        if (order.Specimen.Spm == Segment.Absent)
        {
            order.Specimen = specimen;
        }
        else
        {
            order.OtherSpecimens.Add(specimen);
        }

        comments = specimen.Comments;
        substances = specimen.Substances;
        isUnderSpecimen = layout is not (Layout.SpecimensInOrder or Layout.NoOrders);
        sinceSpecimen.Clear();
    }

    // In OUL^R24 only a container after it shows that an OBX describes the specimen, and is not the first result.
    private void AddContainer(Segment sac)
    {
        if (layout == Layout.ContainersFirst)
        {
            StartSpecimen(Segment.Absent);
        }

        specimen ??= order.Specimen;
        if (layout == Layout.SpecimensInOrder && specimen.Spm != Segment.Absent)
        {
            sinceSpecimen.ForEach(observation => observation.Describes = specimen);
        }

        sinceSpecimen.Clear();
        specimen.Container = sac;
        substances = specimen.Substances;
    }

    private void AddObservation(Segment obx)
    {
        var observation = new Observation(obx) { Describes = isUnderSpecimen ? specimen : null };
        order.Observations.Add(observation);
        sinceSpecimen.Add(observation);
        substances = observation.Substances;
        comments = observation.Describes?.Comments ?? observation.Comments;
    }

    private void CloseOrder()
    {
        if (order.Obr != Segment.Absent || order.Observations.Count > 0)
        {
            orders.Add(order);
        }
    }
}
