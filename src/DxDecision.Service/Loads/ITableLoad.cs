using DxDecision.Core.Pathways;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>The names are stored, and are public.</summary>
public enum LoadKind
{
    Results,
    Controls,
    Lots,
    Outcomes,

    /// <summary>FHIR or HL7 v2, from files or a server.</summary>
    Messages,
}

/// <summary>A table, and what has been said about it.</summary>
internal sealed record ChosenTable(TableFile File, TableChoices Choices);

/// <summary>What one kind of table asks and does, in the console and on the command line.</summary>
internal interface ITableLoad
{
    IReadOnlyList<TableField> Fields(PathwaySet pathways);

    /// <summary>Doing it twice, or again after it was cut short, does no harm.</summary>
    /// <exception cref="Core.UsageException">A table cannot be read. Nothing of any has been stored then.</exception>
    Task<LoadReport> RunAsync(IReadOnlyList<ChosenTable> tables, LoadRun run);

    static ITableLoad Of(LoadKind kind) =>
        kind switch
        {
            LoadKind.Results or LoadKind.Controls => new ResultLoad(ofControls: kind == LoadKind.Controls),
            LoadKind.Lots => new LotLoad(),
            _ => new OutcomeLoad(),
        };
}
