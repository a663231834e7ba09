using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// The residuals worth trying beside a fitted physics: quadratic, cubic and a kernel, first in the variables of each
/// state's own equation and then in all of them. Their scales and centres come from the physics' fitted runs.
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
        var samples = Trajectory.Sample(runs, MostPoints).Select(at => Evaluate(equations, at)).ToList();
        points = [.. samples.Select(sample => sample.Point)];
        double step = runs[0].Segment.Log.Step;
        sizes = [.. physics.States.Select((state, s) => Size(state, [.. samples.Select(sample => sample.Rate[s])], step))];
        int variables = physics.StateCount + (withInputs ? physics.DriveCount : 0);
        moving = [.. Enumerable.Range(0, variables).Select(Scaled).Where(IsMoving)];
    }

    /// <summary>The bases, simplest first. Those with too many coefficients are left out.</summary>
    public IEnumerable<ResidualBasis> All()
    {
        string[] names = [.. physics.States.Names(), .. physics.DriveNames];
        ScaledVariable[] Own(int state) =>
            [.. moving.Where(v => v.Index == state || physics.NamesInRate(state).Contains(names[v.Index]))];

        // An input that the equations use only after its dead time is no argument before that.
        var used = physics.States.SelectMany((_, state) => physics.NamesInRate(state)).ToHashSet();
        bool IsEarly(int index) => !used.Contains(names[index]) && IsDelayedInput(index - physics.StateCount);
        ScaledVariable[] every = [.. moving.Where(variable => !IsEarly(variable.Index))];

        var bases = Over(Own, "each equation's own variables");
        bool ownAreAll = corrected.All(state => Own(state).Length == every.Length);
        return corrected.Length == 0 ? [] : bases.Concat(ownAreAll ? [] : Over(_ => every, "all variables"));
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

    private bool IsDelayedInput(int drive) => physics.Delays.Any(delay => delay.Input == drive);

    private ScaledVariable Scaled(int index)
    {
        double low = points.Min(point => point[index]);
        double high = points.Max(point => point[index]);
        var variable = new ScaledVariable(index, (low + high) / 2, (high - low) / 2);

        // A state that the physics leaves at rest may still move under its residual.
        bool isRestingState = index < physics.StateCount && !IsMoving(variable);
        return isRestingState ? variable with { HalfSpan = physics.StateScale[index] } : variable;
    }

    private bool IsMoving(ScaledVariable variable)
    {
        int drive = variable.Index - physics.StateCount;
        double halfRange = drive < 0 ? physics.StateScale[variable.Index] : physics.InputScale[physics.InputOf(drive)];
        return variable.HalfSpan > Motionless * halfRange;
    }

    private IEnumerable<ResidualBasis> Over(Func<int, ScaledVariable[]> argumentsOf, string arguments)
    {
        foreach (var (degree, name) in new[] { (2, "quadratic"), (3, "cubic") })
        {
            if (corrected.Sum(state => PolynomialFeatures.CountOf(argumentsOf(state).Length, degree)) <= MostCoefficients)
            {
                yield return Build($"{name} in {arguments}", variables => new PolynomialFeatures(variables.Length, degree));
            }
        }

        int centres = Math.Min(MostCentres, MostCoefficients / corrected.Length);
        if (centres >= FewestCentres)
        {
            yield return Build($"a kernel in {arguments}", variables => KernelFeatures.Along(Points(variables), centres));
        }

        ResidualBasis Build(string description, Func<ScaledVariable[], Features> features) => new(
            description,
            [.. corrected.Select(s => new ResidualTerm(s, sizes[s], argumentsOf(s), features(argumentsOf(s))))]);
    }

    private Matrix Points(ScaledVariable[] variables) =>
        Matrix.Build(points.Length, variables.Length, (i, v) => variables[v].Scale(points[i], []));

    /// <summary>A point of a run, as its states and then its drives, and the physics' rate there.</summary>
    private sealed record OnRun(double[] Point, double[] Rate);
}
