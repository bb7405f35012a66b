using System.Diagnostics.CodeAnalysis;

namespace DxDecision.Service;

/// <summary>
/// ASP.NET Core's <c>MapGet</c> and its kin compile every handler at the start, which takes most of a second. These
/// compile each on its first request. They lie in the root namespace, so that they take the place of the others.
/// </summary>
internal static class LazyRoutes
{
    extension(IEndpointRouteBuilder routes)
    {
        public RouteHandlerBuilder MapGet([StringSyntax("Route")] string pattern, Delegate handler) =>
            routes.MapMethods(pattern, [HttpMethods.Get], handler);

        public RouteHandlerBuilder MapPost([StringSyntax("Route")] string pattern, Delegate handler) =>
            routes.MapMethods(pattern, [HttpMethods.Post], handler);

        public RouteHandlerBuilder MapPut([StringSyntax("Route")] string pattern, Delegate handler) =>
            routes.MapMethods(pattern, [HttpMethods.Put], handler);

        public RouteHandlerBuilder MapDelete([StringSyntax("Route")] string pattern, Delegate handler) =>
            routes.MapMethods(pattern, [HttpMethods.Delete], handler);

        public RouteHandlerBuilder MapMethods(string pattern, IEnumerable<string> methods, Delegate handler) =>
            RouteHandlerServices.Map(
                routes,
                pattern,
                handler,
                methods,
                RequestDelegateFactory.InferMetadata,
                CompileOnFirstUse
            );
    }

    private static RequestDelegateResult CompileOnFirstUse(
        Delegate handler,
        RequestDelegateFactoryOptions options,
        RequestDelegateMetadataResult? metadata
    )
    {
        var compiled = new Lazy<RequestDelegate>(() =>
            RequestDelegateFactory.Create(handler, options, metadata).RequestDelegate
        );
        return new(context => compiled.Value(context), [.. options.EndpointBuilder!.Metadata]);
    }
}
