using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// The residuals worth trying beside a fitted physics: a quadratic in the states of each state's own equation, then a
/// quadratic, a cubic and a kernel in that equation's variables, and then those three in all the variables. Their
/// scales and centres come from the physics' fitted runs.
/// </summary>
internal sealed class ResidualBases
{
    private const int MostPoints = 2000;
    private const int MostCentres = 40;
    private const int FewestCentres = 8;

    // The work of a step grows as the square of this.
    private const int MostCoefficients = 320;

    // A variable that spans less than this share of its half-range did not move.
    private const double Motionless = 1e-6;

    // A state that the physics never moves may cross its half-range in this many rows.
    private const double RowsToCross = 100;

    private readonly Dynamics physics;
    private readonly int[] corrected;

    // The states, then the drives.
    private readonly string[] names;

    // A row for each sampled point of the runs: the states, then the drives.
    private readonly double[][] points;
    private readonly double[] sizes;
    private readonly ScaledVariable[] moving;

    /// <param name="equations">The fitted physics of each episode.</param>
    /// <param name="runs">Its runs.</param>
    /// <param name="exact">The states that get no residual.</param>
    /// <param name="withInputs">Whether a residual may depend on the drives.</param>
    public ResidualBases(HybridEquations[] equations, Trajectory[] runs, int[] exact, bool withInputs)
    {
        physics = equations[0].Physics;
        corrected = [.. Enumerable.Range(0, physics.StateCount).Except(exact)];
        names = [.. physics.States.Names(), .. physics.DriveNames];
        var samples = Trajectory.Sample(runs, MostPoints).Select(at => Evaluate(equations, at)).ToList();
        points = [.. samples.Select(sample => sample.Point)];
        double step = runs[0].Segment.Log.Step;
        double[] RatesOf(int state) => [.. samples.Select(sample => sample.Rate[state])];
        sizes = [.. physics.States.Select((state, s) => Size(state, RatesOf(s), step))];
        int variables = physics.StateCount + (withInputs ? physics.DriveCount : 0);
        moving = [.. Enumerable.Range(0, variables).Select(Scaled).Where(IsMoving)];
    }

    /// <summary>The bases. One with too many coefficients is left out, and so is one that repeats another.</summary>
    public IEnumerable<ResidualBasis> All()
    {
        if (corrected.Length == 0)
        {
            return [];
        }

        var ownStates = new Arguments("each equation's own states", state => Own(state).Where(IsState).Select(Gentle));
        var own = new Arguments("each equation's own variables", Own);
        var every = new Arguments("all variables", _ => moving.Where(variable => !IsEarly(variable)));
        List<ResidualBasis?> bases = [Polynomial(own, 2), Polynomial(own, 3), Kernel(own)];
        if (Differ(ownStates, own))
        {
            bases.Insert(0, Polynomial(ownStates, 2));
        }

        if (Differ(own, every))
        {
            bases.AddRange(Polynomial(every, 2), Polynomial(every, 3), Kernel(every));
        }

        return bases.OfType<ResidualBasis>();
    }

    private static OnRun Evaluate(HybridEquations[] equations, Trajectory.RunRow at)
    {
        var log = at.Run.Segment.Log;
        var model = equations[log.Episode];
        double[] x = at.Run.StateAt(at.Row, model.Physics);
        double[] drives = new Drives(model, log, at.Row).Values;
        double[] rate = new double[x.Length];
        model.Rate(x, drives, rate);
        return new OnRun([.. x, .. drives], rate);
    }

    private static double Size(State state, double[] rates, double step)
    {
        double size = VectorMath.Rms(rates);
        double fallback = state.HalfRange / (RowsToCross * step);
        return size > Motionless * fallback && double.IsFinite(size) ? size : fallback;
    }

    private bool IsState(ScaledVariable variable) => variable.Index < physics.StateCount;

    /// <summary>A state itself, and whatever its equation names.</summary>
    private IEnumerable<ScaledVariable> Own(int state)
    {
        var named = physics.NamesInRate(state);
        return moving.Where(variable => variable.Index == state || named.Contains(names[variable.Index]));
    }

    /// <summary>An input that the equations use only after its dead time is no argument before that.</summary>
    private bool IsEarly(ScaledVariable variable) =>
        physics.Delays.Any(delay => delay.Input == variable.Index - physics.StateCount)
        && !Enumerable.Range(0, physics.StateCount).Any(state => Own(state).Contains(variable));

    /// <summary>
    /// Scaled by its range where the run spans less, so that the penalty favours what stays mild over all of it.
    /// </summary>
    private ScaledVariable Gentle(ScaledVariable variable)
    {
        double halfSpan = Math.Max(variable.HalfSpan, variable.In(physics).HalfRange);
        double reach = ScaledVariable.Reach * variable.HalfSpan / halfSpan;
        return variable with { HalfSpan = halfSpan, Lowest = -reach, Highest = reach };
    }

    private bool Differ(Arguments a, Arguments b) => corrected.Any(state => !a.Of(state).SequenceEqual(b.Of(state)));

    private ScaledVariable Scaled(int index)
    {
        double low = points.Min(point => point[index]);
        double high = points.Max(point => point[index]);
        var variable = new ScaledVariable(index, (low + high) / 2, (high - low) / 2);

        // A state that the physics leaves at rest may still move under its residual.
        bool isRestingState = index < physics.StateCount && !IsMoving(variable);
        return isRestingState ? variable with { HalfSpan = physics.StateScale[index] } : variable;
    }

    private bool IsMoving(ScaledVariable variable) => variable.HalfSpan > Motionless * variable.In(physics).HalfRange;

    private ResidualBasis? Polynomial(Arguments arguments, int degree)
    {
        if (corrected.Sum(state => PolynomialFeatures.CountOf(arguments.Of(state).Count(), degree)) > MostCoefficients)
        {
            return null;
        }

        ResidualTerm Term(int state)
        {
            ScaledVariable[] variables = [.. arguments.Of(state)];
            return new ResidualTerm(state, sizes[state], variables, new PolynomialFeatures(variables.Length, degree));
        }

        return new($"{(degree == 2 ? "quadratic" : "cubic")} in {arguments.Description}", [.. corrected.Select(Term)]);
    }

    private ResidualBasis? Kernel(Arguments arguments)
    {
        int centres = Math.Min(MostCentres, MostCoefficients / corrected.Length);
        if (centres < FewestCentres)
        {
            return null;
        }

        return new ResidualBasis($"a kernel in {arguments.Description}", [.. corrected.Select(Term)]);

        ResidualTerm Term(int state)
        {
            ScaledVariable[] variables = [.. arguments.Of(state)];
            return new ResidualTerm(state, sizes[state], variables, KernelFeatures.Along(Points(variables), centres));
        }
    }

    private Matrix Points(ScaledVariable[] variables) =>
        Matrix.Build(points.Length, variables.Length, (i, v) => variables[v].Scale(points[i], []));

    /// <summary>A point of a run, as its states and then its drives, and the physics' rate there.</summary>
    private sealed record OnRun(double[] Point, double[] Rate);

    /// <summary>What each state's residual depends on.</summary>
    private sealed record Arguments(string Description, Func<int, IEnumerable<ScaledVariable>> Of);
}
