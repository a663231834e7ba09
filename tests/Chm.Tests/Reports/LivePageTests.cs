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
    [Theory]
    [InlineData("Host", "elsewhere.example", "{\"paused\": true}", "application/json", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://elsewhere.example", "{\"paused\": true}", "application/json", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", "{\"paused\": true}", "application/json", HttpStatusCode.Forbidden)]
    [InlineData("Accept", "*/*", "{\"paused\": true}", "text/plain", HttpStatusCode.UnsupportedMediaType)]
    [InlineData("Accept", "*/*", "{\"setpoint\": {\"z\": 1}}", "application/json", HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "{\"setpoint\": {\"x\": 1e999}}", "application/json", HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "[1", "application/json", HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", "{\"paused\": true}", "application/json", HttpStatusCode.OK)]
    public async Task OnlyWellFormedRequestsFromThePageItselfAreObeyed(string header, string value, string body, string type, HttpStatusCode expected)
    {
        var plant = Unit("x: -x + u");
        var run = PacedRun.Simulate(plant, Map<IController>(("none", new ConstantController(plant))), [0], new Schedule(1, 0.1));
        await using var page = await LivePage.StartAsync(run, "title");
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(page.Address, "/api/action")) { Content = new StringContent(body, Encoding.UTF8, type) };
        request.Headers.Add(header, value);
        Assert.Equal(expected, (await client.SendAsync(request)).StatusCode);
        Assert.Equal((expected == HttpStatusCode.OK, "127.0.0.1"), (run.IsPaused, page.Address.Host));
    }

    [SkippableFact]
    public async Task AUserSteersTheRunInABrowserAndTheActionsReplay()
    {
        string chromium = Repository.Program("chromium"), bash = Repository.Program("bash");
        using var folder = new Workspace();
        (string, string)[] names = [("seed: 3", "name: <img src=x>"), ("truth:", "<b>truth</b>:")];
        var process = folder.Start("dotnet", Workspace.Command("run", Small.Write(folder, [.. names, ("duration: 2", "duration: 1000")]), "--live", "--speed", "4", "--no-plots"));
        string? line;
        while ((line = await process.StandardError.ReadLineAsync()) is not null && !line.StartsWith("Live page: ", StringComparison.Ordinal))
        {
        }

        string[] flags = ["--disable-gpu", "--disable-quic", "--disable-component-update", .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : []];
        await using var browser = await Puppeteer.LaunchAsync(new LaunchOptions { ExecutablePath = chromium, Args = flags, UserDataDir = folder["profile"], DefaultViewport = new ViewPortOptions { Width = 1200, Height = 950 } });
        var (page, faults) = (await browser.NewPageAsync(), new List<string>());
        page.PageError += (_, error) => faults.Add(error.Message);
        await page.GoToAsync(line!["Live page: ".Length..]);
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
        Assert.Equal((5, 0), ((await page.QuerySelectorAllAsync("canvas")).Length, (await page.QuerySelectorAllAsync("img, b")).Length));
        await page.ScreenshotAsync(Path.Combine(AppContext.BaseDirectory, "live-page.png"));
        folder.Execute(bash, ["-c", $"kill -TERM {process.Id}"]).Succeeded();
        await process.WaitForExitAsync();
        Assert.Empty(faults);

        string live = await File.ReadAllTextAsync(folder["out/trajectories.csv"]), keys = string.Concat((await File.ReadAllLinesAsync(folder["out/events.yaml"])).Select(key => "\n  " + key));
        folder.Run("run", Small.Write(folder, [.. names, ("duration: 2", $"duration: {Workspace.Csv(live)[^1]["t"]}{keys}")]), "--no-plots").Succeeded();
        Assert.Equal(live, await File.ReadAllTextAsync(folder["out/trajectories.csv"]));

        Task Shows(string selector, string text) =>
            page.WaitForFunctionAsync("(selector, text) => document.querySelector(selector).textContent.includes(text)", new WaitForFunctionOptions { PollingInterval = 50, Timeout = 90_000 }, selector, text);
    }
}
