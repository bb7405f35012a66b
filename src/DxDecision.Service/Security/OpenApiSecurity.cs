using DxDecision.Core;
using DxDecision.Service.Access;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace DxDecision.Service.Security;

/// <summary>Declares in the OpenAPI document how a credential is sent, and which routes need one.</summary>
internal static class OpenApiSecurity
{
    private const string Bearer = "bearer";
    private const string ApiKey = "apiKey";

    public static void Declare(OpenApiOptions options) =>
        options.AddDocumentTransformer(AddSchemesAsync).AddOperationTransformer(AddRequirementAsync);

    private static Task AddSchemesAsync(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken cancel
    )
    {
        document.Components ??= new();
        document.Components.SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
        {
            [Bearer] = new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "bearer",
                Description = "An API key, a token of the identity provider, or a CDS client's token.",
            },
            [ApiKey] = new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.ApiKey,
                In = ParameterLocation.Header,
                Name = "X-Api-Key",
                Description = "A key from `dxdecision keys create`.",
            },
        };
        return Task.CompletedTask;
    }

    private static Task AddRequirementAsync(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken cancel
    )
    {
        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        if (metadata.OfType<NeededRights>().LastOrDefault() is { } needed)
        {
            OpenApiSecurityRequirement Requirement(string scheme) => new() { [new(scheme, context.Document)] = [] };

            var rights = string.Join(" or ", needed.AnyOf.Select(right => $"`{right.Name()}`"));
            var further = string.Concat(
                metadata.OfType<AlsoNeededRight>().Select(also => $", and also `{also.Right.Name()}`")
            );
            operation.Security = [Requirement(Bearer), Requirement(ApiKey)];
            operation.Description = $"{operation.Description}\n\nNeeds the right {rights}{further}.".TrimStart();
        }

        return Task.CompletedTask;
    }
}
