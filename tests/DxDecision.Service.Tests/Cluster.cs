using Microsoft.AspNetCore.Http;

namespace DxDecision.Service.Tests;

/// <summary>Just enough of the Kubernetes API for helm to look up the Deployment of a running release.</summary>
public sealed class Cluster(string liveVersion) : IAsyncDisposable
{
    private static readonly Dictionary<string, string[]> KindsByApi = new()
    {
        ["v1"] = ["ConfigMap", "Service"],
        ["apps/v1"] = ["Deployment"],
        ["autoscaling/v2"] = ["HorizontalPodAutoscaler"],
        ["networking.k8s.io/v1"] = ["NetworkPolicy"],
        ["policy/v1"] = ["PodDisruptionBudget"],
    };

    private readonly TempFolder folder = new();
    private LoopbackServer server;

    /// <summary>They lead helm here, and to no cluster of the user's.</summary>
    public IReadOnlyDictionary<string, string> Variables =>
        new Dictionary<string, string>
        {
            ["KUBECONFIG"] = folder.Write("kubeconfig", ""),
            ["KUBECACHEDIR"] = folder.Path,
            ["HELM_KUBEAPISERVER"] = server.Url,
            ["HELM_NAMESPACE"] = "default",
        };

    public static async Task<Cluster> StartAsync(string liveVersion)
    {
        var cluster = new Cluster(liveVersion);
        cluster.server = await LoopbackServer.StartAsync(context =>
            context.Response.WriteAsJsonAsync(cluster.AnswerTo(context.Request.Path))
        );
        return cluster;
    }

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        folder.Dispose();
    }

    private static object GroupOf(string api)
    {
        var parts = api.Split('/');
        return new { name = parts[0], versions = new[] { new { groupVersion = api, version = parts[1] } } };
    }

    private static object ResourcesOf(string api) =>
        new
        {
            groupVersion = api,
            resources = KindsByApi[api]
                .Select(kind => new
                {
                    name = $"{kind.ToLowerInvariant()}s",
                    kind,
                    namespaced = true,
                }),
        };

    private object AnswerTo(string path) =>
        path switch
        {
            "/version" => Make.Json("{ 'major': '1', 'minor': '33', 'gitVersion': 'v1.33.0' }"),
            "/api" => Make.Json("{ 'versions': ['v1'] }"),
            "/apis" => new { groups = KindsByApi.Keys.Except(["v1"]).Select(GroupOf) },
            "/apis/apps/v1/namespaces/default/deployments/dxdecision" => Make.Json(
                $$"""
                { 'apiVersion': 'apps/v1', 'kind': 'Deployment',
                  'metadata': { 'labels': { 'app.kubernetes.io/version': '{{liveVersion}}' } },
                  'spec': { 'template': { 'spec': { 'containers': [{ 'image': 'dxdecision:{{liveVersion}}' }] } } } }
                """
            ),
            _ => ResourcesOf(path.Split('/', 3)[2]),
        };
}
