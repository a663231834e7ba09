using System.Net;
using System.Text;
using Chm.Control;
using Chm.Reports.Live;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Tests.Cli;
using PuppeteerSharp;

namespace Chm.Tests.Reports;

public sealed class LivePageTests
{
    private const string JsonType = "application/json";

    // Names that would be markup if the page did not keep them as text.
    private static readonly (string, string)[] MarkupNames =
        [("seed: 3", "name: <img src=x>"), ("truth:", "<b>truth</b>:")];

    [Theory]
    [InlineData("Host", "elsewhere.example", "{\"paused\": true}", JsonType, HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://elsewhere.example", "{\"paused\": true}", JsonType, HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", "{\"paused\": true}", JsonType, HttpStatusCode.Forbidden)]
    [InlineData("Accept", "*/*", "{\"paused\": true}", "text/plain", HttpStatusCode.UnsupportedMediaType)]
    [InlineData("Accept", "*/*", "{\"setpoint\": {\"z\": 1}}", JsonType, HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "{\"setpoint\": {\"x\": 1e999}}", JsonType, HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "[1", JsonType, HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "{\"paused\": true}", JsonType, HttpStatusCode.OK)]
    public async Task OnlyWellFormedRequestsFromThePageItselfAreObeyed(
        string header,
        string value,
        string body,
        string type,
        HttpStatusCode expected)
    {
        var run = IdleRun();
        await using var page = await LivePage.StartAsync(run, "title");
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(page.Address, "/api/action"));
        request.Content = new StringContent(body, Encoding.UTF8, type);
        request.Headers.Add(header, value);
        Assert.Equal(expected, (await client.SendAsync(request)).StatusCode);
        Assert.Equal(expected == HttpStatusCode.OK, run.IsPaused);
        Assert.Equal("127.0.0.1", page.Address.Host);
    }

    [Fact]
    public async Task AnUnknownActionIsAnsweredWithAllThatAreKnown()
    {
        await using var page = await LivePage.StartAsync(IdleRun(), "title");
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var action = new StringContent("{\"stop\": true}", Encoding.UTF8, JsonType);

        using var response = await client.PostAsync(new Uri(page.Address, "/api/action"), action);

        string message = await response.Content.ReadAsStringAsync();
        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.All(["paused", "setpoint", "constants", "inputs"], known => Assert.Contains(known, message));
    }

    [SkippableFact]
    public async Task AUserSteersTheRunInABrowserAndTheActionsReplay()
    {
        string chromium = Repository.Program("chromium");
        string bash = Repository.Program("bash");
        using var folder = new Workspace();
        string endless = Small.Write(folder, [.. MarkupNames, ("duration: 2", "duration: 1000")]);
        var process = folder.Start("dotnet", Workspace.Command("run", endless, "--live", "--speed", "4", "--no-plots"));
        string address = await ReadAddressAsync(process.StandardError);

        await using var browser = await LaunchAsync(chromium, folder["profile"]);
        var page = await browser.NewPageAsync();
        var faults = new List<string>();
        page.PageError += (_, error) => faults.Add(error.Message);
        await page.GoToAsync(address);
        await Shows("#status", "Running");
        await Shows("#title", "<img src=x>");
        await Shows("#legend", "<b>truth</b>hybrid");
        foreach (var (form, value) in new[] { ("setpoint", "0.4"), ("constants", "0.1") })
        {
            await page.EvaluateExpressionAsync($"document.querySelector('#{form} input').value = '{value}'");
            await page.ClickAsync($"#{form} button");
            await Shows("#events", $"= {value}");
        }

        await page.ClickAsync("#pause");
        await Shows("#status", "Paused");
        Assert.Equal(5, (await page.QuerySelectorAllAsync("canvas")).Length);
        Assert.Empty(await page.QuerySelectorAllAsync("img, b"));
        await page.ScreenshotAsync(Path.Combine(AppContext.BaseDirectory, "live-page.png"));
        folder.Execute(bash, ["-c", $"kill -TERM {process.Id}"]).Succeeded();
        await process.WaitForExitAsync();
        Assert.Empty(faults);

        string live = await File.ReadAllTextAsync(folder["out/trajectories.csv"]);
        string[] events = await File.ReadAllLinesAsync(folder["out/events.yaml"]);
        string replayKeys = string.Join("\n  ", [$"duration: {Workspace.Csv(live)[^1]["t"]}", .. events]);
        folder.Run("run", Small.Write(folder, [.. MarkupNames, ("duration: 2", replayKeys)]), "--no-plots").Succeeded();
        Assert.Equal(live, await File.ReadAllTextAsync(folder["out/trajectories.csv"]));

        Task Shows(string selector, string text) => page.WaitForFunctionAsync(
            "(selector, text) => document.querySelector(selector).textContent.includes(text)",
            new WaitForFunctionOptions { PollingInterval = 50, Timeout = 90_000 },
            selector,
            text);
    }

    private static PacedRun IdleRun()
    {
        var plant = Unit("x: -x + u");
        var controllers = Map<IController>(("none", new ConstantController(plant)));
        return PacedRun.Simulate(plant, controllers, [0], new Schedule(1, 0.1));
    }

    private static async Task<string> ReadAddressAsync(StreamReader messages)
    {
        const string Prefix = "Live page: ";
        while (true)
        {
            string? line = await messages.ReadLineAsync();
            Assert.NotNull(line);
            if (line.StartsWith(Prefix, StringComparison.Ordinal))
            {
                return line[Prefix.Length..];
            }
        }
    }

    private static Task<IBrowser> LaunchAsync(string chromium, string profile)
    {
        List<string> flags = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
        if (Environment.IsPrivilegedProcess)
        {
            flags.Add("--no-sandbox");
        }

        return Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = chromium,
            Args = [.. flags],
            UserDataDir = profile,
            DefaultViewport = new ViewPortOptions { Width = 1200, Height = 950 },
        });
    }
}
