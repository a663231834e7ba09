namespace Chm.Tests.Sim.Links;

/// <summary>A lag with a gain of 1.1 and a time constant of 4, behind a link, with no duration.</summary>
internal static class Tank
{
    public const double Fallback = 25;

    public const string Scenario = """
        kind: dynamic
        states: {h: {range: [20, 80], unit: cm}}
        inputs: {q: {range: [0, 100], unit: "%"}}
        plant: {equations: {h: (1.1*q - h)/4}}
        controllers: {pi: {type: pid, loops: {state: h, input: q, kp: 1, ki: 0.3}}}
        simulation: {step: 0.1, noise: {h: 0.02}, setpoint: {h: 55}}
        experiment: {duration: 40, hold: 4, amplitude: 0.3, signal: prbs, limits: {h: [21, 79]}}
        link:
          port: PORT
          timeout: 10
          registers: {h: {address: 0, type: int32, scale: 0.001}, q: {address: 2}}
          fallback: {q: 25}

        """;
}
