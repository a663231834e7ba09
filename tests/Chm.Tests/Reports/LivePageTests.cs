using System.Net;
using System.Net.Sockets;
using System.Text;
using Chm.Control;
using Chm.Reports.Live;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Tests.Cli;
using Chm.Tests.Sim.Links;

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
        await using var page = await BrowserPage.OpenAsync(chromium, folder, process);
        await page.ShowsAsync("#status", "Running");
        await page.ShowsAsync("#title", "<img src=x>");
        await page.ShowsAsync("#legend", "<b>truth</b>hybrid");
        await page.SubmitAsync("#setpoint", "450");
        await page.ShowsAsync("#error", "outside the range of x");
        foreach (var (form, value) in new[] { ("#setpoint", "0.4"), ("#constants", "0.1") })
        {
            await page.SubmitAsync(form, value);
            await page.ShowsAsync("#events", $"= {value}");
        }

        // A page that is opened later offers the values in force, and not the scenario's.
        await page.Tab.ReloadAsync();
        await page.ShowsAsync("#setpoint input", "0.4");
        await page.ShowsAsync("#constants input", "0.1");
        await page.Tab.ClickAsync("#pause");
        await page.ShowsAsync("#status", "Paused");
        Assert.Equal(5, (await page.Tab.QuerySelectorAllAsync("canvas")).Length);
        Assert.Empty(await page.Tab.QuerySelectorAllAsync("img, b"));
        await page.Tab.ScreenshotAsync(Path.Combine(AppContext.BaseDirectory, "live-page.png"));
        folder.Execute(bash, ["-c", $"kill -TERM {process.Id}"]).Succeeded();
        await process.WaitForExitAsync();
        Assert.Empty(page.Faults);

        string live = await File.ReadAllTextAsync(folder["out/trajectories.csv"]);
        string[] events = await File.ReadAllLinesAsync(folder["out/events.yaml"]);
        string replayKeys = string.Join("\n  ", [$"duration: {Workspace.Csv(live)[^1]["t"]}", .. events]);
        folder.Run("run", Small.Write(folder, [.. MarkupNames, ("duration: 2", replayKeys)]), "--no-plots").Succeeded();
        Assert.Equal(live, await File.ReadAllTextAsync(folder["out/trajectories.csv"]));
    }

    [SkippableFact]
    public async Task AnOperatorTakesADeviceThroughItsModesInABrowser()
    {
        string chromium = Repository.Program("chromium");
        string bash = Repository.Program("bash");
        using var folder = new Workspace();
        using var plant = new ServedPlant(folder, Tank.Scenario, speed: 5);
        string[] flags = ["--controller", "pi", "--live", "--speed", "5", "--no-plots"];
        var process = folder.Start("dotnet", Workspace.Command(["control", plant.Scenario, .. flags]));
        await using var page = await BrowserPage.OpenAsync(chromium, folder, process);
        await page.ShowsAsync("#modes [aria-pressed=true]", "Auto");
        await page.ShowsAsync("#setpoint input", "55");

        await page.SubmitAsync("#setpoint", "450");
        await page.ShowsAsync("#error", "from 20 to 80");
        await page.SubmitAsync("#setpoint", "60");
        await page.ShowsAsync("#events", "setpoint h = 60");

        await page.Tab.ClickAsync("#manual");
        await page.ShowsAsync("#modes [aria-pressed=true]", "Manual");
        await page.SubmitAsync("#manual-inputs", "101");
        await page.ShowsAsync("#error", "101");
        await page.SubmitAsync("#manual-inputs", "35");
        await page.ShowsAsync("#values", "35.0");
        Assert.Equal(35, plant.Read("q"));
        await page.Tab.ScreenshotAsync(Path.Combine(AppContext.BaseDirectory, "live-device.png"));
        Assert.Equal(3, (await page.Tab.QuerySelectorAllAsync("canvas")).Length);

        await page.Tab.ClickAsync("#fallback");
        Workspace.Eventually(() => plant.Read("q") == Tank.Fallback, "the fallback is written");
        await page.Tab.ClickAsync("#auto");
        Workspace.Eventually(() => plant.Read("q") > Tank.Fallback, "control resumes");

        plant.Dispose();
        await page.ShowsAsync("#alarm", "Not in control");
        await page.Tab.ScreenshotAsync(Path.Combine(AppContext.BaseDirectory, "live-fault.png"));
        folder.Execute(bash, ["-c", $"kill -TERM {process.Id}"]).Succeeded();
        await process.WaitForExitAsync();
        Assert.Empty(page.Faults);
        string log = folder.Summary["link"]!["log"]!.ToJsonString();
        Assert.Matches("(?s)h = 60.*manual.*q = 35.*operator: fallback.*operator: auto", log);
    }

    [Fact]
    public async Task APageThatCannotListenLeavesNoSubscriber()
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        var run = IdleRun();

        int port = ((IPEndPoint)taken.LocalEndpoint).Port;
        await Assert.ThrowsAsync<IOException>(() => LivePage.StartAsync(run, "title", port));

        Assert.Equal(0, run.SubscriberCount);
    }

    private static PacedRun IdleRun()
    {
        var plant = Unit("x: -x + u");
        var controllers = Map<IController>(("none", new ConstantController(plant)));
        return PacedRun.Simulate(plant, controllers, [0], new Schedule(1, 0.1));
    }
}
