using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>Names the hidden states whose course the readings cannot determine.</summary>
internal sealed class HiddenStateCheck(TrajectorySolution solution, FitCovariance covariance)
{
    // A state is undetermined if, over most of the runs, its standard error is above this share of its half-range.
    private const double Undetermined = 0.5;
    private const int MostSegments = 8;
    private const int RowsPerSegment = 20;

    private readonly TrajectoryProblem problem = solution.Problem;
    private readonly Dynamics physics = solution.Problem.Physics;

    public IEnumerable<Warning> Warnings()
    {
        int[] hidden = [.. Enumerable.Range(0, physics.StateCount).Where(state => !IsRead(state))];
        if (hidden.Length == 0)
        {
            yield break;
        }

        var seen = SeenNames();
        var errors = Statistics.Spread(problem.Segments.Count, MostSegments).SelectMany(StandardErrors).ToList();
        bool IsUnseen(State state) => !seen.Contains(state.Name) && state.Initial == InitialValue.Estimate;
        bool IsLoose(int s) => Statistics.Median(errors.Select(row => row[s])) > Undetermined * physics.StateScale[s];
        bool IsUndetermined(int s) => IsUnseen(physics.States[s]) || IsLoose(s);
        string[] names = [.. hidden.Where(IsUndetermined).Select(s => physics.States[s].Name)];
        if (names.Length > 0)
        {
            string noun = names.Length > 1 ? "states" : "state";
            yield return new Warning(
                "state-undetermined",
                $"The readings do not determine the hidden {noun} {Text.List(names)}: no sensor depends on it, or a "
                + "parameter or another state makes up for it. Do not rely on its values. "
                + "Give it an 'initial', fix a parameter that scales it, or log a sensor that sees it.");
        }
    }

    private bool IsRead(int signal) => problem.Segments.Any(segment => segment.Log.Reads(signal));

    /// <summary>The names that some reading depends on, directly or through the equations.</summary>
    private HashSet<string> SeenNames()
    {
        var seen = new HashSet<string>();
        foreach (var (signal, variable) in physics.Signals.Index().Where(entry => IsRead(entry.Index)))
        {
            seen.UnionWith(variable is State ? [variable.Name] : physics.NamesInOutput(signal - physics.StateCount));
        }

        for (int before = 0; seen.Count > before;)
        {
            before = seen.Count;
            foreach (int state in physics.States.IndicesWhere(state => seen.Contains(state.Name)))
            {
                seen.UnionWith(physics.NamesInRate(state));
            }
        }

        return seen;
    }

    /// <summary>For some rows of a segment, the standard error of each state.</summary>
    private IEnumerable<double[]> StandardErrors(int s)
    {
        var segment = problem.Segments[s];
        var equations = problem.Equations(solution.Unknowns)[segment.Log.Episode];
        double[] start = solution.Unknowns.Starts[s];
        var run = problem.Rules.BeginWithSensitivities(equations, segment, start, problem.Tolerance)!;
        double[] sensitivity = new double[SensitivityColumns.Of(equations).Count];
        foreach (int index in Statistics.Spread(segment.Rows, RowsPerSegment))
        {
            if (!run.TryReach(segment.From + index))
            {
                yield break;
            }

            yield return [.. physics.States.Select((_, state) => StandardError(state))];
        }

        double StandardError(int state)
        {
            run.Sensitivities!.OfSignal(state, sensitivity);
            return Math.Sqrt(Variance(s, equations, sensitivity));
        }
    }

    /// <summary>The variance of a quantity with this sensitivity: the start's own, and what θ adds.</summary>
    private double Variance(int segment, HybridEquations equations, double[] sensitivity)
    {
        var slots = problem.Slots;
        var start = covariance.Equations.Starts[segment];
        double[] byStart = sensitivity[slots.Parameters.Count..];
        VectorMath.Multiply(byStart, physics.StateScale, byStart);
        double[] whitened = start.Whiten(byStart);

        double[] byShared = start.Coupling.Times(whitened)[..slots.Count];
        foreach (var (k, parameter) in slots.Parameters.Index())
        {
            int slot = slots.Of(k, problem.Segments[segment].Log.Episode);
            byShared[slot] -= sensitivity[k] * parameter.SlopeAt(equations.Coefficients[k]);
        }

        double own = covariance.ErrorVariance * VectorMath.Dot(whitened, whitened);
        return own + Math.Max(0, VectorMath.Dot(byShared, covariance.Shared.Times(byShared)));
    }
}
