using System.Numerics;
using System.Text.Json.Nodes;
using Chm.Control;

namespace Chm.Reports.Summaries;

/// <summary>A model's <c>linearization</c> in summary.json. docs/results.md describes the keys.</summary>
internal static class LinearSummary
{
    public static JsonObject Of(LinearModel model) => new()
    {
        ["point"] = Json.Map(model.Point),
        ["steady"] = model.IsSteady,
        ["poles"] = Write(model.Poles),
        ["channels"] = Json.Array(model.Channels, Write),
        ["states"] = Json.Strings(model.States),
        ["inputs"] = Json.Strings(model.Drives),
        ["delays"] = Json.Numbers(model.DeadTimes),
        ["outputs"] = Json.Strings(model.Signals),
        ["A"] = Json.Array(model.A, Json.Numbers),
        ["B"] = Json.Array(model.B, Json.Numbers),
        ["C"] = Json.Array(model.C, Json.Numbers),
        ["D"] = Json.Array(model.D, Json.Numbers),
    };

    private static JsonObject Write(LinearChannel channel) => new()
    {
        ["input"] = channel.Input,
        ["output"] = channel.Signal,
        ["gain"] = Json.Number(channel.Gain),
        ["integrators"] = channel.Integrators,
        ["time_constants"] = Json.Numbers(channel.TimeConstants),
        ["dead_time"] = channel.DeadTime,
        ["poles"] = Write(channel.Poles),
    };

    private static JsonArray Write(IEnumerable<Complex> poles) =>
        Json.Array(poles, pole => new JsonObject { ["re"] = pole.Real, ["im"] = pole.Imaginary });
}
