using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;
using Microsoft.AspNetCore.Http;

namespace Chm.Reports.Live;

/// <summary>Answers the live page's requests: for its files, for the run's samples, and to steer the run.</summary>
internal sealed class LiveRoutes(PacedRun run, LiveFeed feed)
{
    private const int DefaultHttpPort = 80;
    private const string Html = "text/html; charset=utf-8";
    private const string Script = "text/javascript; charset=utf-8";
    private const string StyleSheet = "text/css";

    private const string SimulationActions =
        "Send {\"paused\": true or false}, {\"setpoint\": {SIGNAL: number}}, {\"constants\": {NAME: number}} "
        + "or {\"inputs\": {INPUT: number}}.";

    private const string DeviceActions =
        "Send {\"mode\": \"auto\", \"manual\" or \"fallback\"}, {\"manual\": {INPUT: number}} "
        + "or {\"setpoint\": {SIGNAL: number}}.";

    private static readonly Reply NoRoute = Reply.Refusal(HttpStatusCode.NotFound, "There is no such route.");

    private bool IsDevice => run.Mode is not null;

    public async Task AnswerAsync(HttpContext context)
    {
        var reply = await ReplyToAsync(context.Request, context.Connection.LocalPort).ConfigureAwait(false);
        var response = context.Response;
        response.StatusCode = (int)reply.Status;
        response.ContentType = reply.ContentType;
        response.Headers.ContentSecurityPolicy = "default-src 'self'; frame-ancestors 'none'";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        await response.WriteAsync(reply.Body).ConfigureAwait(false);
    }

    private async Task<Reply> ReplyToAsync(HttpRequest request, int ownPort)
    {
        if (!IsFromThePageItself(request, ownPort))
        {
            return Reply.Refusal(HttpStatusCode.Forbidden, "This page answers only to its own address.");
        }

        try
        {
            return request.Method switch
            {
                "GET" => Get(request),
                "POST" => await PostAsync(request).ConfigureAwait(false),
                _ => NoRoute,
            };
        }
        catch (InputException error)
        {
            return Reply.Refusal(HttpStatusCode.BadRequest, error.Message);
        }
        catch (Exception error) when (IsMalformedRequest(error))
        {
            return Reply.Refusal(HttpStatusCode.BadRequest, IsDevice ? DeviceActions : SimulationActions);
        }
    }

    // Another site shows in the origin, or in the host if it has pointed its own name at loopback.
    private static bool IsFromThePageItself(HttpRequest request, int ownPort)
    {
        bool isOwnHost = request.Host.Host is "127.0.0.1" or "localhost";
        bool isOwnPort = (request.Host.Port ?? DefaultHttpPort) == ownPort;
        var origin = request.Headers.Origin;
        bool isOwnOrigin = origin.Count == 0 || origin == $"http://{request.Host}";
        return isOwnHost && isOwnPort && isOwnOrigin;
    }

    private static bool IsMalformedRequest(Exception error) =>
        error is JsonException or BadHttpRequestException or InvalidOperationException or FormatException;

    private Reply Get(HttpRequest request) => request.Path.Value switch
    {
        "/" => Reply.WithAsset("live.html", Html),
        "/live.js" => Reply.WithAsset("live.js", Script),
        "/live.css" => Reply.WithAsset("live.css", StyleSheet),
        "/uplot.js" => Reply.WithAsset("uPlot.iife.min.js", Script),
        "/uplot.css" => Reply.WithAsset("uPlot.min.css", StyleSheet),
        "/api/setup" => Reply.WithJson(feed.Setup()),
        "/api/samples" => Reply.WithJson(feed.Since(FirstRowWanted(request))),
        _ => NoRoute,
    };

    private static long FirstRowWanted(HttpRequest request) =>
        long.TryParse(request.Query["from"], CultureInfo.InvariantCulture, out long from) ? from : 0;

    private async Task<Reply> PostAsync(HttpRequest request)
    {
        if (request.Path.Value != "/api/action")
        {
            return NoRoute;
        }

        if (!request.HasJsonContentType())
        {
            return Reply.Refusal(HttpStatusCode.UnsupportedMediaType, "Send JSON.");
        }

        using var document = await JsonDocument.ParseAsync(request.Body).ConfigureAwait(false);
        foreach (var action in document.RootElement.EnumerateObject())
        {
            Obey(action);
        }

        return Reply.WithJson(new JsonObject { ["paused"] = run.IsPaused });
    }

    private void Obey(JsonProperty action)
    {
        switch (action.Name)
        {
            case "paused":
                run.IsPaused = action.Value.GetBoolean();
                break;
            case "setpoint":
                MoveSetpoint(NamedNumbers(action.Value));
                break;
            case "mode":
                run.SetMode(ModeNamed(action.Value.GetString()));
                break;
            case "manual":
                run.SetMode(DeviceMode.Manual, NamedNumbers(action.Value));
                break;
            case "constants" when !IsDevice:
                run.Apply(new LoopEvent(0) { Constants = NamedNumbers(action.Value) });
                break;
            case "inputs" when !IsDevice:
                run.Apply(new LoopEvent(0) { Inputs = NamedNumbers(action.Value) });
                break;
            default:
                throw new FormatException();
        }
    }

    private void MoveSetpoint(IReadOnlyDictionary<string, double> setpoint)
    {
        Order.RequireInRange(run.System, setpoint);
        run.Apply(new LoopEvent(0) { Setpoint = setpoint });
    }

    private static DeviceMode ModeNamed(string? word)
    {
        var modes = Enum.GetValues<DeviceMode>().ToDictionary(Json.Word);
        return modes.TryGetValue(word ?? "", out var mode) ? mode : throw new FormatException();
    }

    /// <summary>The members of a JSON object, in order. Of a name that is repeated, the first counts.</summary>
    private static OrderedDictionary<string, double> NamedNumbers(JsonElement element)
    {
        var numbers = new OrderedDictionary<string, double>();
        foreach (var member in element.EnumerateObject().DistinctBy(member => member.Name))
        {
            numbers.Add(member.Name, member.Value.GetDouble());
        }

        return numbers;
    }
}
