using DxDecision.Core.Pathways;
using DxDecision.Service.Views;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>What a load would do, or has done.</summary>
/// <param name="Headline">The main outcome, in a sentence.</param>
public sealed record LoadReport(string Headline)
{
    /// <summary>The rest of the account, in sentences.</summary>
    public IReadOnlyList<string> Details { get; init; } = [];

    /// <summary>What was left out or is in doubt.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>For results: what becomes of each test.</summary>
    public IReadOnlyList<LoadedTest> Tests { get; init; } = [];

    public IReadOnlyList<ReportTable> Tables { get; init; } = [];

    /// <summary>For results: how many rows each day has. Impossible dates are left out.</summary>
    public IReadOnlyDictionary<DateOnly, int> Days { get; init; } = new Dictionary<DateOnly, int>();

    /// <summary>For outcomes: how many verify an episode, and why the others do not.</summary>
    public OutcomeCheck? Check { get; init; }

    /// <summary>False when confirming would do nothing.</summary>
    public bool HasEffect { get; init; } = true;
}

/// <param name="Rows">Each has a cell for each heading.</param>
public sealed record ReportTable(
    string Title,
    IReadOnlyList<string> Headings,
    IReadOnlyList<IReadOnlyList<string>> Rows
)
{
    private const int MaxValues = 50;

    internal static ReportTable OfTruths(IEnumerable<TruthValue> values) =>
        new(
            "What each diagnosis is taken to mean",
            ["In the file", "Means", "Rows"],
            [
                .. values
                    .OrderBy(value => value.Truth != Truth.Diseased)
                    .Take(MaxValues)
                    .Select(value =>
                        new[]
                        {
                            value.Value.Length > 0 ? value.Value : "(empty)",
                            value.Truth == Truth.Unverified ? "not known yet" : Show.Words(value.Truth),
                            $"{value.Rows:N0}",
                        }
                    ),
            ]
        );
}

/// <summary>The rows of a table of results that have one code.</summary>
/// <param name="Code">With its system, as a form sends it back.</param>
public sealed record LoadedTest(string Code, string Title)
{
    /// <summary>Null when no assay takes the code.</summary>
    public AssayName? Assay { get; init; }

    /// <summary>No assay took the code before this load.</summary>
    public bool IsNew { get; init; }

    /// <summary>Results that count, and were not stored as they are.</summary>
    public long Usable { get; init; }

    public long Unusable { get; init; }

    public long AlreadyStored { get; init; }

    /// <summary>Nothing uses their code.</summary>
    public long Unused { get; init; }

    /// <summary>The lowest and highest value in the assay's unit, in words; null when there is no number.</summary>
    public string? Range { get; init; }

    /// <summary>Why the first unusable result is so, with its line.</summary>
    public string? FirstProblem { get; init; }
}
