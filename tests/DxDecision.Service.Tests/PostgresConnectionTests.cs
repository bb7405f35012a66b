using DxDecision.Storage.Providers;
using Npgsql;

namespace DxDecision.Service.Tests;

public class PostgresConnectionTests
{
    [Theory]
    [InlineData("Host=db", null, SslMode.Prefer)]
    [InlineData("Host=db;SSL Mode=Require", null, SslMode.Require)]
    [InlineData("Host=db;SSL Mode=Require;Trust Server Certificate=true", null, SslMode.Require)]
    [InlineData("Host=db;SslMode=Require;TrustServerCertificate=false", null, SslMode.VerifyFull)]
    [InlineData("Host=db;Root Certificate=ca.pem", null, SslMode.VerifyFull)]
    [InlineData("Host=db;SSL Mode=Require;RootCertificate=ca.pem", null, SslMode.VerifyCA)]
    [InlineData("Host=db;sslmode=verify-full", null, SslMode.VerifyFull)]
    [InlineData("Host=db", "PGSSLMODE=verify-full", SslMode.VerifyFull)]
    [InlineData("Host=db", "PGSSLROOTCERT=ca.pem", SslMode.VerifyFull)]
    [InlineData("Host=db;SSL Mode=Disable", "PGSSLMODE=require", SslMode.Disable)]
    [InlineData("postgres://u:p@db/dx?sslmode=verify-ca", null, SslMode.VerifyCA)]
    [InlineData("postgresql://u:p@db/dx?sslrootcert=ca.pem", null, SslMode.VerifyFull)]
    public void The_ssl_mode_gives_the_check_that_was_asked_for(string text, string variable, SslMode expected)
    {
        var set = variable?.Split('=');
        var connection = PostgresConnection.Parse(text, name => name == set?[0] ? set[1] : null);
        Assert.Equal(expected, new NpgsqlConnectionStringBuilder(connection.ConnectionString).SslMode);
    }

    [Theory]
    [InlineData("Host=db", 10, "dxdecision")]
    [InlineData("Host=db;timeout=20;ApplicationName=lab", 20, "lab")]
    [InlineData("postgres://db/dx?connect_timeout=20&application_name=lab", 20, "lab")]
    public void The_timeout_and_the_name_have_defaults_that_can_be_replaced(string text, int timeout, string name)
    {
        var read = new NpgsqlConnectionStringBuilder(PostgresConnection.Parse(text, _ => null).ConnectionString);
        Assert.Equal((timeout, name), (read.Timeout, read.ApplicationName));
    }

    [Fact]
    public void A_urls_password_cannot_become_a_setting()
    {
        var connection = PostgresConnection.Parse(
            "postgres://dx:a%40b%3BSSL%20Mode%3DDisable@db:6/lab?sslmode=require",
            _ => null
        );
        var read = new NpgsqlConnectionStringBuilder(connection.ConnectionString);
        Assert.Equal(
            ("dx", "a@b;SSL Mode=Disable", "db", 6, "lab", SslMode.Require),
            (read.Username, read.Password, read.Host, read.Port, read.Database, read.SslMode)
        );
    }

    [Theory]
    [InlineData("postgres://u:secret@127.0.0.1:{0}/dx?ssl=true")]
    [InlineData("postgres://u:secret@127.0.0.1:{0}/dx?sslmode=verify")]
    [InlineData("postgres://u:secret@127.0.0.1:{0}/dx#?sslmode=require")]
    [InlineData("jdbc:postgresql://127.0.0.1:{0}/dx?password=secret&ssl=true")]
    [InlineData("Host=127.0.0.1;Port={0};Password=secret;SSL Mode=VerifyFull;SslMode=Disable")]
    public async Task A_setting_that_is_not_understood_is_an_error_that_quotes_no_password(string pattern)
    {
        var text = string.Format(null, pattern, (await Servers.PostgresAsync()).Port);
        var (code, _, error) = await TestService.CliAsync("migrate", "--postgres", text);

        Assert.Equal(1, code);
        Assert.Contains("must read like", error, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_url_opens_a_real_server_but_not_in_clear_once_it_names_a_ca()
    {
        using var folder = new TempFolder();
        var real = new NpgsqlConnectionStringBuilder(await (await Servers.PostgresAsync()).NewDatabaseAsync());
        var url = $"postgresql://{real.Username}:{real.Password}@{real.Host}:{real.Port}/{real.Database}";
        var ca = Uri.EscapeDataString(folder.Write("ca.pem", new Authority().Pem));

        var (code, _, error) = await TestService.CliAsync("migrate", "--postgres", $"{url}?sslrootcert={ca}");
        Assert.Equal(1, code);
        Assert.Contains("SSL", error, StringComparison.Ordinal);
        Assert.Equal(0, (await TestService.CliAsync("migrate", "--postgres", url)).Code);
    }
}
