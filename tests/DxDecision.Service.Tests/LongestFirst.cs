using DxDecision.Service.Tests;
using Xunit.Sdk;
using Xunit.v3;

// Most of these tests spend part of their time waiting for a server, so three run on two cores.
[assembly: Parallelization(MaxThreads = 3)]
[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace DxDecision.Service.Tests;

/// <summary>Starts the long collections first, so that the run does not end with one of them running alone.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Long = [nameof(RabbitServer), nameof(FaultTests), nameof(ConsoleTests)];

    public IReadOnlyCollection<T> OrderTestCollections<T>(IReadOnlyCollection<T> testCollections)
        where T : ITestCollection =>
        [
            .. testCollections.OrderByDescending(collection =>
                Long.Any(name => collection.TestCollectionDisplayName.Contains(name, StringComparison.Ordinal))
            ),
        ];
}
