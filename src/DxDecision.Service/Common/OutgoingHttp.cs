using System.Net;
using DxDecision.Core;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;

namespace DxDecision.Service.Common;

/// <summary>The handlers of requests that carry a secret or a patient's data to another system.</summary>
internal static class OutgoingHttp
{
    /// <summary>Checks the server's chain and name, and follows no redirect.</summary>
    /// <exception cref="UsageException">A TLS file cannot be used.</exception>
    public static SocketsHttpHandler Handler(TlsSettings? tls = null)
    {
        var serverCheck = tls?.ServerCheck();
        var clientCertificate = tls?.OwnCertificate();
        return new()
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            Proxy = new DirectToLoopback(HttpClient.DefaultProxy),
            SslOptions =
            {
                RemoteCertificateValidationCallback = serverCheck,
                ClientCertificateContext = clientCertificate,
            },
        };
    }

    /// <summary>
    /// An identity provider behind a proxy may announce http endpoints in its https metadata. ASP.NET Core would post
    /// the client secret to such a token endpoint.
    /// </summary>
    public static IServiceCollection KeepIdentityProviderPrivate(this IServiceCollection services) =>
        services
            .ConfigureAll<JwtBearerOptions>(bearer => bearer.BackchannelHttpHandler = new PrivateOnly())
            .ConfigureAll<OpenIdConnectOptions>(flow => flow.BackchannelHttpHandler = new PrivateOnly());

    /// <summary>
    /// Plain http is allowed on loopback because it stays on the machine. Through a proxy it would not.
    /// </summary>
    internal sealed class DirectToLoopback(IWebProxy proxy) : IWebProxy
    {
        public ICredentials? Credentials
        {
            get => proxy.Credentials;
            set => proxy.Credentials = value;
        }

        public Uri? GetProxy(Uri destination) => proxy.GetProxy(destination);

        public bool IsBypassed(Uri host) => Loopback.Is(host.Host) || proxy.IsBypassed(host);
    }

    /// <summary>
    /// Refuses plain http that would leave the machine. .NET itself never follows a redirect from https to http.
    /// </summary>
    private sealed class PrivateOnly : DelegatingHandler
    {
        public PrivateOnly()
        {
            var handler = Handler();
            handler.AllowAutoRedirect = true;
            InnerHandler = handler;
        }

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        ) =>
            Loopback.IsPrivate(request.RequestUri)
                ? base.SendAsync(request, cancellationToken)
                : throw new HttpRequestException("The identity provider names an endpoint that is not https.");
    }
}
