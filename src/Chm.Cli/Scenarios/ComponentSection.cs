using Chm.Identification.Vle;

namespace Chm.Cli.Scenarios;

/// <summary>One of a VLE scenario's <c>components</c>: a built-in name, or a map of constants.</summary>
internal static class ComponentSection
{
    private static readonly Dictionary<string, bool> IsNaturalLog = new() { ["log10"] = false, ["ln"] = true };

    public static Component Read(Node node) =>
        node.Guard(() => node.IsMap ? ReadMap(node) : Component.Find(node.String()));

    /// <summary>Constants that are given replace those of a built-in component of that name.</summary>
    private static Component ReadMap(Node node)
    {
        node.Allow(Keys.Component);
        string name = node.Require("name", "the component's name").String();
        var component = node["antoine"] is { } antoine ? WithAntoine(name, ReadAntoine(antoine)) : Component.Find(name);
        return component with
        {
            LiquidVolume = node["liquid_volume"]?.Positive() ?? component.LiquidVolume,
            R = node["r"]?.Positive() ?? component.R,
            Q = node["q"]?.Positive() ?? component.Q,
        };
    }

    private static Component WithAntoine(string name, Antoine antoine) =>
        Component.TryFind(name, out var builtIn) ? builtIn with { Antoine = antoine } : new Component(name, antoine);

    // Published constants come in every form, so none of the three conventions has a default.
    private static Antoine ReadAntoine(Node node)
    {
        node.Allow(Keys.Antoine);
        return new Antoine(
            node.Require("A", "A of log(P) = A − B/(T + C)").Number(),
            node.Require("B", "B of log(P) = A − B/(T + C)").Positive(),
            node.Require("C", "C of log(P) = A − B/(T + C)").Number(),
            node.Require("P", "the unit of pressure, such as mmHg, bar, kPa or Pa").OneOf(VleUnits.PressureSymbols),
            node.Require("T", "the unit of temperature, K or C").OneOf(VleUnits.TemperatureSymbols))
        {
            IsNatural = node.Require("log", "log10 or ln").OneOf(IsNaturalLog),
            Range = node["range"]?.Range(),
        };
    }
}
