using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Support;

/// <summary>Small systems, written tersely.</summary>
internal static class Systems
{
    /// <summary>The exothermic reactor, which is unstable at its nominal point.</summary>
    public static Dynamics Reactor { get; } = Dynamics.Parse(
        [new State("Ca", 0.4, 0.6), new State("T", 340, 360)],
        [new Input("Tc", 280, 320)],
        Map(("Ca", "1 - Ca - rate"), ("T", "Tf - T + 50000/239*rate + 50000/23900*(Tc - T)")),
        constants: Map(("Tf", 350.0)),
        let: Map(("rate", "exp(-8750*(1/T - 1/350))*Ca")));

    public static Dictionary<string, T> Map<T>(params (string Name, T Value)[] entries) =>
        entries.ToDictionary(entry => entry.Name, entry => entry.Value);

    /// <summary>
    /// From text such as "x: -x + u; y: x". Every state and input ranges over [−1, 1]. An input named d is a measured
    /// disturbance.
    /// </summary>
    public static Dynamics Unit(
        string equations,
        string inputs = "u",
        Parameter[]? parameters = null,
        Dictionary<string, double>? constants = null,
        string hidden = "")
    {
        var rates = equations.Split(';')
            .Select(equation => equation.Split(':', StringSplitOptions.TrimEntries))
            .ToDictionary(sides => sides[0], sides => sides[1]);
        string[] inputNames = inputs.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Dynamics.Parse(
            rates.Keys.Select(name => new State(name, -1, 1) { Measured = name != hidden }),
            inputNames.Select(name => new Input(name, -1, 1) { Manipulated = name != "d" }),
            rates,
            parameters,
            constants);
    }

    public static List<Sample> Run(Dynamics plant, IController controller, double[] start, Schedule schedule)
    {
        var samples = new List<Sample>();
        using var subscription = ClosedLoop.Run(plant, controller, start, schedule).Subscribe(samples.Add);
        return samples;
    }

    /// <summary>One step about the nominal point.</summary>
    public static double[] Input(this IController controller, double[] state, params double[] previous)
    {
        double[] input = [.. previous];
        controller.Step(state, [.. state.Select(_ => double.NaN)], input);
        return input;
    }

    public static double Uniform(this Random random, double low = -1, double high = 1) =>
        low + ((high - low) * random.NextDouble());

    public static double[] Vector(this Random random, int length) =>
        [.. Enumerable.Range(0, length).Select(_ => random.Uniform())];

    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
}
