using Chm.Control;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Tests.Sim.Links;

/// <summary>
/// A heater in virtual time, which is its own clock: 50·Ṫ = 20 + gain·Q(t − d) + load − T, solved exactly in steps of
/// one second.
/// </summary>
internal sealed class VirtualHeater : IDevice, IClock
{
    private const double Lag = 50;

    private readonly Random random = new(1);
    private readonly List<double> applied = [];
    private double lastReading;

    public double Now { get; set; }

    public double Temperature { get; private set; } = 40;

    public double Heat { get; set; } = 25;

    public double Gain { get; set; } = 0.8;

    public double Load { get; set; }

    public int DeadTime { get; init; }

    public double Noise { get; init; }

    public double Count { get; init; }

    /// <summary>Turns the true temperature into what a broken sensor sees.</summary>
    public Func<double, double>? Sensor { get; set; }

    /// <summary>What a broken read-back shows.</summary>
    public double? ShownHeat { get; set; }

    public bool IsFrozen { get; set; }

    public bool IgnoresWrites { get; set; }

    /// <summary>What the heater makes of a write, without telling.</summary>
    public Func<double, double> Actuator { get; set; } = heat => heat;

    /// <summary>Called with the time before each step but the first.</summary>
    public Action<double> Script { get; set; } = _ => { };

    public Action BeforeRead { get; set; } = () => { };

    public List<Sample> Samples { get; } = [];

    public List<string> Log { get; } = [];

    public Dynamics Model =>
        Describe(DeadTime == 0 ? "(20 + 0.8*Q - T)/50" : $"(20 + 0.8*delay(Q, {DeadTime}) - T)/50");

    /// <summary>The heat that acted in each second so far.</summary>
    public IReadOnlyList<double> Applied => applied;

    public static Dynamics Describe(string rate) =>
        Dynamics.Parse([new State("T", 20, 80)], [new Input("Q", 0, 100)], Map(("T", rate)));

    /// <summary>A PI loop by the SIMC rule, for a closed loop as slow as the dead time plus ten seconds.</summary>
    public PidController Pi()
    {
        double slowness = (2 * DeadTime) + 10;
        double kp = Lag / (0.8 * slowness);
        return new PidController(Model, [new PidLoop("T", "Q", kp) { Ki = kp / Math.Min(Lag, 4 * slowness) }]);
    }

    /// <summary>A run whose setpoint is 40, and steps to another at t = 500.</summary>
    public PacedRun Prepare(
        IController controller, double setpoint, double duration = 3000, Dynamics? model = null, double? wait = null)
    {
        LoopEvent[] events = [new(0) { Setpoint = Map(("T", 40.0)) }, new(500) { Setpoint = Map(("T", setpoint)) }];
        var safety = new DeviceOptions(Map(("Q", 0.0)))
        {
            ResponseTime = wait,
            Log = (time, message) => Log.Add($"{time} {message}"),
        };
        var pacing = new PacingOptions { Clock = this, Recorder = Samples.Add, Capacity = (int)duration + 1 };
        return PacedRun.Control(model ?? Model, controller, this, new(duration, 1) { Events = events }, safety, pacing);
    }

    public void WaitUntil(double deadline, CancellationToken cancellation)
    {
        Now = Math.Max(Now, deadline);
        CatchUp();
        Script(Now);
    }

    public void Read(Span<double> states, Span<double> inputs)
    {
        BeforeRead();
        double seen = (Sensor?.Invoke(Temperature) ?? Temperature) + (Noise * random.Normal());
        double rounded = Count > 0 ? Count * Math.Round(seen / Count) : (float)seen;
        lastReading = IsFrozen && Now > 0 ? lastReading : rounded;
        states[0] = lastReading;
        inputs[0] = ShownHeat ?? Heat;
    }

    public void Write(ReadOnlySpan<double> inputs, bool isFallback)
    {
        CatchUp();
        Heat = IgnoresWrites ? Heat : Actuator(inputs[0]);
    }

    private void CatchUp()
    {
        while (applied.Count + 1 <= Now)
        {
            applied.Add(Heat);
            double acting = applied.Count > DeadTime ? applied[^(DeadTime + 1)] : 25;
            double rest = 20 + (Gain * acting) + Load;
            Temperature = rest + ((Temperature - rest) * Math.Exp(-1 / Lag));
        }
    }
}
