using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Chm.Control;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Tests.Sim.Links;

public sealed class DeviceSignalTests
{
    private static readonly Dynamics Plant = Unit("x: u - x", hidden: "x").WithOutputs(Map(("y", "2*x")));
    private static readonly DeviceOptions Safety = new(Map(("u", 0.0)));
    private static readonly PacingOptions FlatOut = new() { Speed = 1e6 };

    [Fact]
    public void AnOutputTravelsOverModbusAndARampStartsFromItsReading()
    {
        var link = new ModbusLink("127.0.0.1", Map(("y", new Register(0)), ("u", new Register(2))))
        {
            Port = 0,
            Timeout = TimeSpan.FromSeconds(30),
        };
        using var server = new ModbusServer(Plant, link);
        server.Controller.Input(state: [double.NaN, 0.5], previous: 0);
        using var device = new ModbusDevice(Plant, link with { Port = server.Endpoint.Port });
        var schedule = new Schedule(4, 1) { Events = [new(0) { Setpoint = Map(("y", 1.5)), Over = 4 }] };
        var loop = new DeviceLoop(Plant, new Proportional(signal: 1), device, schedule, Safety);

        loop.Step(0);
        loop.Step(1);

        Assert.Equal([double.NaN, 0.5, 0.75], [loop.Current["x"], loop.Current["y"], loop.Current.Setpoint[1]]);
        Assert.Equal([-0.5], server.Controller.Input(state: [double.NaN, 0.5], previous: 0));
    }

    [Fact]
    public async Task ConstantsMeanNothingToAnOutsidePlant()
    {
        var change = new LoopEvent(0) { Setpoint = Map(("y", 0.5)), Constants = Map(("unknown", 1.0)) };
        var samples = new List<Sample>();
        var pacing = FlatOut with { Recorder = samples.Add };
        var schedule = new Schedule(1, 0.5) { Events = [change] };
        var run = PacedRun.Control(Plant, new ConstantController(Plant), new Still(), schedule, Safety, pacing);

        run.Apply(change);
        await run.RunAsync();

        Assert.Equal(0.5, samples[0].Setpoint[1]);
    }

    [Fact]
    public async Task ALateSubscriberLearnsThatTheRunFailed()
    {
        var pacing = FlatOut with { Recorder = _ => throw new IOException("The disk is full.") };
        var run = PacedRun.Control(Plant, new ConstantController(Plant), new Still(), new(1, 0.5), Safety, pacing);
        await Assert.ThrowsAsync<IOException>(() => run.RunAsync());

        await Assert.ThrowsAsync<IOException>(() => run.Samples.ToList().ToTask());
    }

    private sealed class Still : IDevice
    {
        public void Read(Span<double> states, Span<double> inputs) => states.Clear();

        public void Write(ReadOnlySpan<double> inputs, bool isFallback)
        {
        }
    }
}
