using Chm.Core.Tables;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>
/// The derivatives of every signal by θ, the residual's coefficients and the starting states, against central
/// differences of whole runs.
/// </summary>
public sealed class SensitivityTests
{
    private const int Rows = 24;

    // The tightest that a fit or a prediction uses.
    private const double IntegratorTolerance = 1e-9;
    private const double Nudge = 1e-4;

    // The dead time b is no multiple of the log's step, since a held input has no derivative there.
    private static readonly Parameter[] Parameters = [new("a", 0, 3), new("b", 0, 3)];
    private static readonly double[] Theta = [1.2, 0.63];
    private static readonly double[] Start = [0.3, -0.2];

    [Fact]
    public void OfParametersAndStarts() => AssertMatch(Family("-a*x + b*sin(y) + u^3", "x*y - y/b"));

    [Theory]
    [InlineData(Between.Hold)]
    [InlineData(Between.Linear)]
    [InlineData(Between.Smooth)]
    public void OfDeadTimes(Between between) =>
        AssertMatch(Family("-a*x + (1 + x)*delay(u, b)^2", "x - y + delay(u, a)*delay(u, b) + u", between));

    [Theory]
    [InlineData(Between.Hold)]
    [InlineData(Between.Smooth)]
    public void OfOutputs(Between between)
    {
        var outputs = Map(("z", "a*tanh(x*y) + u"), ("w", "x*delay(u, b)"));
        AssertMatch(Family("-a*x + u", "x - y", between).WithOutputs(outputs));
    }

    [Theory]
    [InlineData("steady", "estimate")]
    [InlineData("steady", "steady")]
    [InlineData("a*y + b^2*u", "estimate")]
    [InlineData("steady", "y/a")]
    public void OfStartsThatRulesSet(string xStart, string yStart) =>
        AssertMatch(Family("-a*x - x^3 + 0.3*y + delay(u, b)", "b*x - y", Between.Hold, xStart, yStart));

    [Fact]
    public void OfAStiffSystem() => AssertMatch(Family("1e5*(a*y - x - x^3)", "u - b*x"));

    [Fact]
    public void OfTheCoefficientsOfEachBasis()
    {
        var family = Family("-a*x + delay(u, b)", "x - y", Between.Linear);
        var physics = new HybridEquations(family, Theta, LearnedResidual.None);
        var segment = Log(family);
        var run = Trajectory.Record(new Simulator(physics, segment, Start, IntegratorTolerance), segment);
        var bases = new ResidualBases([physics], [run], exact: [], withInputs: true).All().ToList();

        Assert.All(["quadratic", "cubic", "kernel"], form => Assert.Contains(bases, b => b.Description.Contains(form)));
        Assert.All(bases, basis => AssertMatch(family, basis));
    }

    private static Dynamics Family(
        string xRate,
        string yRate,
        Between between = Between.Hold,
        string xStart = "estimate",
        string yStart = "estimate")
    {
        State[] states =
        [
            new("x", -1, 1) { Measured = false, Initial = InitialValue.Parse(xStart) },
            new("y", -1, 1) { Initial = InitialValue.Parse(yStart) },
        ];
        Input[] inputs = [new("u", -1, 1) { Between = between }];
        return Dynamics.Parse(states, inputs, Map(("x", xRate), ("y", yRate)), Parameters);
    }

    private static Segment Log(Dynamics family)
    {
        var random = new Random(1);
        double[] time = [.. Enumerable.Range(0, Rows).Select(row => 0.25 * row)];
        var table = Table.FromColumns(Map(("t", time), ("u", random.Vector(Rows)), ("y", random.Vector(Rows))));
        return Segment.Whole(new LoggedRunReader(family, TimeUnit.Second).ReadWhole(table)[0]);
    }

    private static void AssertMatch(Dynamics family) => AssertMatch(family, ResidualBasis.None);

    private static void AssertMatch(Dynamics family, ResidualBasis basis)
    {
        var runs = new Runs(family, basis, Log(family));
        double[] residual = [.. new Random(2).Vector(basis.Count).Select(value => 0.05 * value)];
        double[] unknowns = [.. Theta, .. residual, .. Start];
        double[][] sensitivities = runs.Sensitivities(unknowns);

        for (int k = 0; k < unknowns.Length; k++)
        {
            double[] above = runs.Signals(Moved(k, Nudge));
            double[] below = runs.Signals(Moved(k, -Nudge));
            double[] expected = [.. above.Zip(below, (high, low) => (high - low) / (2 * Nudge))];
            double tolerance = 1e-6 + (1e-4 * expected.Max(Math.Abs));
            Close.Absolute(expected, [.. sensitivities.Select(row => row[k])], tolerance);
        }

        double[] Moved(int index, double change) => [.. unknowns.Select((v, k) => k == index ? v + change : v)];
    }

    /// <summary>Runs from θ, R and the start. A result has an entry for each row and signal.</summary>
    private sealed class Runs(Dynamics family, ResidualBasis basis, Segment segment)
    {
        private readonly StartingRules rules = new(family);

        public double[] Signals(double[] unknowns)
        {
            var run = rules.Begin(Equations(unknowns), segment, unknowns[^Start.Length..], IntegratorTolerance)!;
            return AlongRun(run, signal => run.Signals[signal]);
        }

        public double[][] Sensitivities(double[] unknowns)
        {
            double[] start = unknowns[^Start.Length..];
            var run = rules.BeginWithSensitivities(Equations(unknowns), segment, start, IntegratorTolerance)!;
            return AlongRun(run, signal =>
            {
                double[] row = new double[unknowns.Length];
                run.Sensitivities!.OfSignal(signal, row);
                return row;
            });
        }

        private HybridEquations Equations(double[] unknowns) =>
            new(family, unknowns[..Theta.Length], new LearnedResidual(basis, unknowns[Theta.Length..^Start.Length]));

        private T[] AlongRun<T>(Simulator run, Func<int, T> ofSignal)
        {
            var entries = new List<T>();
            for (int row = 0; row < Rows; row++)
            {
                Assert.True(run.TryReach(row));
                entries.AddRange(Enumerable.Range(0, family.Signals.Count).Select(ofSignal));
            }

            return [.. entries];
        }
    }
}
