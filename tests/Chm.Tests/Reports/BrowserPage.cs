using System.Diagnostics;
using PuppeteerSharp;

namespace Chm.Tests.Reports;

/// <summary>The live page of a running command, open in Chromium.</summary>
internal sealed class BrowserPage(IBrowser browser, IPage tab) : IAsyncDisposable
{
    public IPage Tab => tab;

    /// <summary>The errors that the page's script has thrown.</summary>
    public List<string> Faults { get; } = [];

    public static async Task<BrowserPage> OpenAsync(string chromium, Workspace folder, Process command)
    {
        string address = await ReadAddressAsync(command.StandardError);
        var browser = await LaunchAsync(chromium, folder["profile"]);
        var page = new BrowserPage(browser, await browser.NewPageAsync());
        page.Tab.PageError += (_, error) => page.Faults.Add(error.Message);
        await page.Tab.GoToAsync(address);
        return page;
    }

    /// <summary>Waits until a visible element's text, or a box's value, has some text in it.</summary>
    public Task ShowsAsync(string selector, string text) => tab.WaitForFunctionAsync(
        """
        (selector, text) => {
          const element = document.querySelector(selector);
          return element?.checkVisibility() && (element.textContent || element.value || "").includes(text);
        }
        """,
        new WaitForFunctionOptions { PollingInterval = 50, Timeout = 90_000 },
        selector,
        text);

    /// <summary>Types over what a form's box holds, and presses its button.</summary>
    public async Task SubmitAsync(string form, string value)
    {
        await tab.FocusAsync($"{form} input");
        await tab.EvaluateExpressionAsync("document.activeElement.select()");
        await tab.Keyboard.TypeAsync(value);
        await tab.ClickAsync($"{form} button");
    }

    public ValueTask DisposeAsync() => browser.DisposeAsync();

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
