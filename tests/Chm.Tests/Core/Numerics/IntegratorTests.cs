using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class IntegratorTests
{
    [Theory]
    [InlineData(IntegrationMethod.Explicit)]
    [InlineData(IntegrationMethod.Stiff)]
    [InlineData(IntegrationMethod.Auto)]
    public void AnIgnitingReactorMatchesSciPy(IntegrationMethod method) =>
        Follow("igniting", Reactor, [310], method, 1e-5);

    [Theory]
    [InlineData(IntegrationMethod.Stiff)]
    [InlineData(IntegrationMethod.Auto)]
    public void AStiffOscillatorMatchesSciPyInFewSteps(IntegrationMethod method)
    {
        // Stability alone would hold an explicit method to about 600,000 steps here.
        long steps = Follow("van_der_pol", Unit("x: y; y: 1000*(1 - x^2)*y - x", ""), [], method, 1e-5);
        Assert.InRange(steps, 1, 10_000);
    }

    [Theory]
    [InlineData(IntegrationMethod.Explicit, 1e-5)]
    [InlineData(IntegrationMethod.Explicit, 1e-10)]
    [InlineData(IntegrationMethod.Stiff, 1e-5)]
    [InlineData(IntegrationMethod.Stiff, 1e-10)]
    public void DenseOutputFollowsTheTolerance(IntegrationMethod method, double tolerance)
    {
        var integrator = Start(Unit("x: y; y: -x", ""), [], [0, 1], tolerance, method);
        double[] y = new double[2];
        foreach (double t in Statistics.Linear(0, 6, 500))
        {
            Assert.True(integrator.Advance(t, 6, y));
            Close.Absolute([Math.Sin(t), Math.Cos(t)], y, 20 * tolerance);
        }
    }

    [Fact]
    public void ASolutionThatCeasesToExistIsReported()
    {
        // x = 1/(1 − t).
        var integrator = Start(Unit("x: x^2", ""), [], [1], 1e-8, IntegrationMethod.Auto);
        Assert.False(integrator.Advance(2, 2, new double[1]));
    }

    private static long Follow(string name, Dynamics system, double[] input, IntegrationMethod method, double tolerance)
    {
        double[] times = Repository.Independent[name]!["t"].Numbers();
        var expected = Repository.Independent[name]!["y"].Matrix();
        var integrator = Start(system, input, expected[0].ToArray(), 1e-8, method);
        double[] y = new double[2];
        foreach (var (i, t) in times.Index())
        {
            Assert.True(integrator.Advance(t, times[^1], y));
            double[] scaledErrors = [.. y.Select((value, s) => (value - expected[i, s]) / system.StateScale[s])];
            Close.Absolute([0, 0], scaledErrors, tolerance);
        }

        return integrator.Steps;
    }

    private static Integrator Start(
        Dynamics system, double[] input, double[] start, double tolerance, IntegrationMethod method)
    {
        var integrator = new Integrator(
            new HeldInput(system, input), start.Length, system.States.Nominals(), system.StateScale, tolerance, method);
        integrator.Restart(0, start);
        return integrator;
    }

    private sealed class HeldInput(Dynamics system, double[] input) : IOdeSystem
    {
        public void Rate(ReadOnlySpan<double> y, Span<double> rate) => system.Evaluate(y, input, rate);
    }
}
