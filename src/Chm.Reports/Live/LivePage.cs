using System.Net;
using Chm.Sim.RealTime;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Chm.Reports.Live;

/// <summary>
/// A page on loopback that shows a paced run, and lets the user move a setpoint. A simulation can also be paused and
/// have a constant stepped, and an outside plant be put in another mode. The page answers only requests addressed to
/// itself from its own origin, so no other site can steer the run.
/// </summary>
public sealed class LivePage : IAsyncDisposable
{
    private const int MostRequestBytes = 1 << 16;

    // Four of the intervals at which live.js asks for samples.
    private static readonly TimeSpan TimeForLastFetch = TimeSpan.FromMilliseconds(600);

    private readonly WebApplication server;
    private readonly LiveFeed feed;

    private LivePage(WebApplication server, LiveFeed feed)
    {
        this.server = server;
        this.feed = feed;
    }

    /// <summary>The page's address.</summary>
    public Uri Address => new(server.Urls.First());

    /// <summary>Starts serving. Call it before the run starts, so that the page has every sample.</summary>
    /// <param name="run">The run.</param>
    /// <param name="title">The page's title.</param>
    /// <param name="port">The port; 0 picks a free one.</param>
    /// <exception cref="IOException">The port is in use.</exception>
    public static async Task<LivePage> StartAsync(PacedRun run, string title, int port = 0)
    {
        var server = BuildServer(port);
        var feed = new LiveFeed(run, title);
        var page = new LivePage(server, feed);
        try
        {
            server.Run(new LiveRoutes(run, feed).AnswerAsync);
            await server.StartAsync().ConfigureAwait(false);
            return page;
        }
        catch
        {
            await page.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Stops serving, once an open page has had the chance to fetch the end of the run.</summary>
    public async ValueTask DisposeAsync()
    {
        if (feed.IsWatched)
        {
            await Task.Delay(TimeForLastFetch).ConfigureAwait(false);
        }

        feed.Dispose();
        await server.DisposeAsync().ConfigureAwait(false);
    }

    private static WebApplication BuildServer(int port)
    {
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        var builder = WebApplication.CreateEmptyBuilder(options);
        builder.Services.AddSingleton<IHostLifetime, EmbeddedLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            kestrel.Limits.MaxRequestBodySize = MostRequestBytes;
        });
        return builder.Build();
    }

    /// <summary>Leaves it to the program that embeds the page to decide what Ctrl-C does.</summary>
    private sealed class EmbeddedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
