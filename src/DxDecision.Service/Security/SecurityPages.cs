using DxDecision.Service.Access;
using DxDecision.Service.Web;

namespace DxDecision.Service.Security;

/// <summary>The console's pages for signing in, and for the audit trail.</summary>
internal static class SecurityPages
{
    public static void MapSecurityPages(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapSignIn(app.Services.GetRequiredService<Configuration.Settings>());
        pages.MapPage<AuditPage>("/audit", Right.Admin);
    }
}
