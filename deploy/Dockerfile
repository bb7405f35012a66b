# From the repository's root: docker build -f deploy/Dockerfile -t dxdecision:0.2.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ENV DOTNET_CLI_TELEMETRY_OPTOUT=1
WORKDIR /source
COPY .editorconfig global.json Directory.Build.props Directory.Packages.props ./
COPY deploy deploy
COPY src src
# Precompiled code starts sooner.
RUN dotnet publish src/DxDecision.Service --use-current-runtime --no-self-contained -p:PublishReadyToRun=true --output published

FROM mcr.microsoft.com/dotnet/aspnet:10.0
LABEL org.opencontainers.image.version=0.2.0
COPY --from=build /source/published /app
RUN printf '#!/bin/sh\nexec dotnet /app/dxdecision.dll "$@"\n' > /usr/local/bin/dxdecision \
    && chmod +x /usr/local/bin/dxdecision \
    && install -d -o $APP_UID -m 700 /data

# A container listens on a network, so it asks for credentials from its first start.
ENV Urls=http://+:8080 \
    ASPNETCORE_HTTP_PORTS= \
    DxDecision__Data=/data \
    DxDecision__Security__RequireCredentials=true
USER $APP_UID
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["dxdecision"]
CMD ["serve"]
