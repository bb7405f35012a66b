using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace DxDecision.Service.Tests;

/// <summary>Stands for another system that the service calls.</summary>
public sealed class LoopbackServer(WebApplication app) : IAsyncDisposable
{
    public string Url => app.Urls.First();

    /// <param name="certificate">Makes it an https server.</param>
    public static async Task<LoopbackServer> StartAsync(RequestDelegate answer, X509Certificate2 certificate = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        if (certificate is not null)
        {
            builder
                .WebHost.UseKestrelHttpsConfiguration()
                .UseUrls("https://127.0.0.1:0")
                .ConfigureKestrel(kestrel =>
                    kestrel.ConfigureHttpsDefaults(https => https.ServerCertificate = certificate)
                );
        }

        var app = builder.Build();
        app.Run(answer);
        await app.StartAsync();
        return new(app);
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
