using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// S = ∂x/∂(θ, R, starting states) along a run, which follows Ṡ = A·S + B. A <see cref="Simulator"/> tells it of each
/// step, break and row. A longer dead time d makes a drive lag: by −∂ẋ/∂drive·(the drive's slope) where the drive
/// is smooth, and by the jump in ẋ where it jumps.
/// </summary>
internal sealed class Sensitivities
{
    private const int Start = 0, Middle = 1, End = 2;

    private readonly HybridEquations equations;
    private readonly Drives drives;
    private readonly LobattoStep step;
    private readonly RateLinearisation[] nodes;
    private readonly Matrix outputSlopes;
    private readonly int states;
    private readonly int firstParameter;

    // For each drive, the parameter that is its dead time, if one is.
    private readonly int?[] deadTimes;

    // A jump on a row acts only after that row's reading, which gives the derivative towards a longer dead time.
    private readonly Matrix pendingJumps;
    private bool hasPendingJump;
    private bool endServesAsStart;
    private Matrix current;
    private Matrix spare;

    /// <param name="equations">The model.</param>
    /// <param name="drives">The run's drives.</param>
    /// <param name="start">S at the first row.</param>
    public Sensitivities(HybridEquations equations, Drives drives, Matrix start)
    {
        var physics = equations.Physics;
        this.equations = equations;
        this.drives = drives;
        states = physics.StateCount;
        firstParameter = states + physics.DriveCount;
        step = new LobattoStep(states);
        nodes = [.. Enumerable.Range(0, LobattoStep.Nodes).Select(_ => new RateLinearisation(equations))];
        outputSlopes = new Matrix(physics.Outputs.Count, equations.SlopeWidth);
        deadTimes = [.. new int?[physics.InputCount], .. physics.Delays.Select(delay => delay.ParameterOf(physics))];
        pendingJumps = new Matrix(states, physics.Parameters.Count);
        current = start;
        spare = new Matrix(states, start.Columns);
    }

    /// <summary>Writes the sensitivity of a signal at the row last reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void OfSignal(int signal, Span<double> row)
    {
        if (signal < states)
        {
            current[signal].CopyTo(row);
            return;
        }

        var slopes = outputSlopes[signal - states];
        row.Clear();
        slopes[firstParameter..].CopyTo(row);
        for (int s = 0; s < states; s++)
        {
            VectorMath.AddScaled(slopes[s], current[s], row);
        }
    }

    public void BeginStep(double time, ReadOnlySpan<double> x)
    {
        if (hasPendingJump)
        {
            ApplyJumps();
        }

        if (endServesAsStart)
        {
            (nodes[Start], nodes[End]) = (nodes[End], nodes[Start]);
        }
        else
        {
            Linearise(nodes[Start], time, x);
        }
    }

    public void EndStep(double time, double length, ReadOnlySpan<double> midway, ReadOnlySpan<double> x)
    {
        Linearise(nodes[Middle], time + (length / 2), midway);
        Linearise(nodes[End], time + length, x);
        step.Take(length, nodes, current, spare);
        (current, spare) = (spare, current);
        endServesAsStart = true;
    }

    /// <summary>Notes that a drive is about to take a new value.</summary>
    public void PassBreak(int drive, double value, ReadOnlySpan<double> x)
    {
        endServesAsStart = false;
        if (deadTimes[drive] is not { } parameter)
        {
            return;
        }

        Span<double> before = stackalloc double[states];
        Span<double> after = stackalloc double[states];
        Span<double> changed = stackalloc double[drives.Values.Length];
        drives.Values.CopyTo(changed);
        changed[drive] = value;
        equations.Rate(x, drives.Values, before);
        equations.Rate(x, changed, after);
        for (int s = 0; s < states; s++)
        {
            pendingJumps[s, parameter] += before[s] - after[s];
        }

        hasPendingJump = true;
    }

    public void AtRow(double time, ReadOnlySpan<double> x)
    {
        if (outputSlopes.Rows > 0)
        {
            equations.OutputSlopes(x, drives.Values, outputSlopes);
            AddLags(time, outputSlopes);
        }
    }

    private void Linearise(RateLinearisation node, double time, ReadOnlySpan<double> x)
    {
        if (drives.AreHeld)
        {
            node.Evaluate(x, drives.Values);
            return;
        }

        drives.MoveTo(time);
        node.Evaluate(x, drives.Values);
        AddLags(time, node.Slopes);
    }

    private void AddLags(double time, Matrix slopes)
    {
        for (int drive = 0; drive < deadTimes.Length; drive++)
        {
            if (deadTimes[drive] is not { } parameter)
            {
                continue;
            }

            double driveSlope = drives[drive].SlopeAt(time);
            for (int row = 0; row < slopes.Rows; row++)
            {
                slopes[row, firstParameter + parameter] -= slopes[row, states + drive] * driveSlope;
            }
        }
    }

    private void ApplyJumps()
    {
        for (int s = 0; s < states; s++)
        {
            VectorMath.AddScaled(1, pendingJumps[s], current[s][..pendingJumps.Columns]);
        }

        Array.Clear(pendingJumps.Data);
        hasPendingJump = false;
    }
}
