using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Sim;
using Chm.Sim.RealTime;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Chm.Reports.Live;

/// <summary>
/// A page on loopback that shows a paced simulation as it runs, and lets the user pause it, move a setpoint or step a constant.
/// It answers only requests addressed to itself from its own origin, so no other site can steer the run.
/// </summary>
public sealed class LivePage : IAsyncDisposable
{
    private static readonly Dictionary<string, (string Asset, string Type)> Files = new()
    {
        ["/"] = ("live.html", "text/html; charset=utf-8"),
        ["/live.js"] = ("live.js", "text/javascript; charset=utf-8"),
        ["/live.css"] = ("live.css", "text/css"),
        ["/uplot.js"] = ("uPlot.iife.min.js", "text/javascript; charset=utf-8"),
        ["/uplot.css"] = ("uPlot.min.css", "text/css"),
    };

    private readonly WebApplication app;
    private readonly PacedRun run;
    private readonly LiveFeed feed;

    private LivePage(WebApplication app, PacedRun run, string title) => (this.app, this.run, feed) = (app, run, new LiveFeed(run, title));

    /// <summary>The page's address.</summary>
    public Uri Address => new(app.Urls.First());

    /// <summary>Starts serving. Call it before the run starts, so that the page has every sample.</summary>
    /// <param name="run">The run.</param>
    /// <param name="title">The page's title.</param>
    /// <param name="port">The port; 0 picks a free one.</param>
    /// <exception cref="IOException">The port is in use.</exception>
    public static async Task<LivePage> StartAsync(PacedRun run, string title, int port = 0)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, Embedded>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            kestrel.Limits.MaxRequestBodySize = 1 << 16;
        });
        var page = new LivePage(builder.Build(), run, title);
        page.app.Run(page.AnswerAsync);
        await page.app.StartAsync().ConfigureAwait(false);
        return page;
    }

    /// <summary>Stops serving, once an open page has had the chance to fetch the end of the run.</summary>
    public async ValueTask DisposeAsync()
    {
        await Task.Delay(feed.IsWatched ? 600 : 0).ConfigureAwait(false);
        feed.Dispose();
        await app.DisposeAsync().ConfigureAwait(false);
    }

    private async Task AnswerAsync(HttpContext context)
    {
        var (status, type, body) = await RouteAsync(context.Request, context.Connection.LocalPort).ConfigureAwait(false);
        var response = context.Response;
        (response.StatusCode, response.ContentType) = (status, type);
        (response.Headers.ContentSecurityPolicy, response.Headers.XContentTypeOptions, response.Headers.CacheControl) = ("default-src 'self'; frame-ancestors 'none'", "nosniff", "no-store");
        await response.WriteAsync(body).ConfigureAwait(false);
    }

    private async Task<(int Status, string Type, string Body)> RouteAsync(HttpRequest request, int port)
    {
        const string Plain = "text/plain; charset=utf-8", JsonType = "application/json";
        bool ownHost = request.Host.Host is "127.0.0.1" or "localhost" && (request.Host.Port ?? 80) == port;
        if (!ownHost || (request.Headers.Origin.Count > 0 && request.Headers.Origin != $"http://{request.Host}"))
        {
            return (403, Plain, "This page answers only to its own address.");
        }

        try
        {
            return (request.Method, request.Path.Value ?? "") switch
            {
                ("GET", var path) when Files.TryGetValue(path, out var file) => (200, file.Type, Assets.Read(file.Asset)),
                ("GET", "/api/setup") => (200, JsonType, Json.Format(feed.Setup())),
                ("GET", "/api/samples") => (200, JsonType, Json.Format(feed.Since(long.TryParse(request.Query["from"], CultureInfo.InvariantCulture, out long from) ? from : 0))),
                ("POST", "/api/action") when request.HasJsonContentType() => (200, JsonType, Json.Format(await ActAsync(request).ConfigureAwait(false))),
                ("POST", "/api/action") => (415, Plain, "Send JSON."),
                _ => (404, Plain, "There is no such route."),
            };
        }
        catch (Exception error) when (error is InputException or JsonException or BadHttpRequestException or InvalidOperationException or FormatException)
        {
            return (400, Plain, error is InputException ? error.Message : "Send {\"paused\": true or false}, {\"setpoint\": {STATE: number}} or {\"constants\": {NAME: number}}.");
        }
    }

    private async Task<JsonObject> ActAsync(HttpRequest request)
    {
        using var document = await JsonDocument.ParseAsync(request.Body).ConfigureAwait(false);
        foreach (var action in document.RootElement.EnumerateObject())
        {
            if (action.Name == "paused")
            {
                run.IsPaused = action.Value.GetBoolean();
                continue;
            }

            var values = new OrderedDictionary<string, double>(action.Value.EnumerateObject().DistinctBy(entry => entry.Name).Select(entry => KeyValuePair.Create(entry.Name, entry.Value.GetDouble())));
            run.Apply(action.Name switch
            {
                "setpoint" => new LoopEvent(0) { Setpoint = values },
                "constants" => new LoopEvent(0) { Constants = values },
                "inputs" => new LoopEvent(0) { Inputs = values },
                _ => throw new FormatException(),
            });
        }

        return new JsonObject { ["paused"] = run.IsPaused };
    }

    // The program that embeds the page decides what Ctrl-C does.
    private sealed class Embedded : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
