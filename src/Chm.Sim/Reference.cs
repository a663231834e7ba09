using Chm.Control;
using Chm.Sim.Metrics;

namespace Chm.Sim;

/// <summary>
/// The point from which cost is measured, the same for every controller: the setpoint where a signal has one, and
/// otherwise the plant's own steady state and input for that setpoint.
/// </summary>
internal sealed class Reference(Dynamics plant)
{
    private readonly SteadyStateSearch steady = new(plant, plant);
    private readonly double[] drives = new double[plant.DriveCount];

    /// <summary>The signals at the steady state that was found.</summary>
    private readonly double[] atRest = new double[plant.Signals.Count];

    // What the steady state was last solved for. Most runs of a study ask for the same again.
    private readonly double[] solvedSetpoint = new double[plant.Signals.Count];
    private readonly double[] solvedCoefficients = new double[plant.Coefficients.Length];
    private readonly double[] solvedInput = new double[plant.InputCount];
    private bool isSolved;

    /// <summary>The states, then the outputs.</summary>
    public double[] Signals { get; } = new double[plant.Signals.Count];

    public double[] Input => steady.Input;

    /// <summary>What keeps the plant from resting at the setpoint, if anything does.</summary>
    public string? BlockedBy => steady.BlockedBy;

    /// <summary>Whether the plant can rest here.</summary>
    public bool IsAtRest { get; private set; }

    /// <summary>Moves to a setpoint, under these coefficients and the disturbances among these inputs.</summary>
    public void Update(double[] setpoint, double[] coefficients, double[] input)
    {
        for (int k = 0; k < input.Length; k++)
        {
            if (!plant.Inputs[k].Manipulated)
            {
                Input[k] = input[k];
            }
        }

        if (IsSolvedFor(setpoint, coefficients))
        {
            return;
        }

        steady.Guess(setpoint);
        steady.Solve(setpoint, coefficients);
        PlaceSignals(setpoint, coefficients);
        IsAtRest = BlockedBy is null && steady.IsSteady && !RestsElsewhere();

        setpoint.CopyTo(solvedSetpoint, 0);
        coefficients.CopyTo(solvedCoefficients, 0);
        Input.CopyTo(solvedInput, 0);
        isSolved = true;
    }

    /// <summary>Why the plant cannot rest here from a time on; null if it can.</summary>
    public Warning? WarningFrom(double time)
    {
        if (BlockedBy is { } obstacle)
        {
            return new Warning(
                "setpoint-unreachable",
                $"From t = {Text.Number(time)} the plant cannot rest at the setpoint: it is blocked by {obstacle}. "
                + DescribeNearest());
        }

        if (!IsAtRest)
        {
            return new Warning(
                "nominal-not-steady",
                $"From t = {Text.Number(time)} the nominal point is no steady state of the plant, so no run can "
                + $"settle on it. {DescribeNearest()} Set 'nominal', or give a setpoint for some states.");
        }

        return null;
    }

    private bool IsSolvedFor(double[] setpoint, double[] coefficients) =>
        isSolved
        && solvedSetpoint.AsSpan().SequenceEqual(setpoint)
        && solvedCoefficients.AsSpan().SequenceEqual(coefficients)
        && solvedInput.AsSpan().SequenceEqual(Input);

    private void PlaceSignals(double[] setpoint, double[] coefficients)
    {
        steady.State.CopyTo(atRest, 0);
        plant.WriteDrivesAtRest(Input, drives);
        plant.Observe(steady.State, drives, coefficients, atRest.AsSpan(plant.StateCount));

        bool meansNominal = SteadyStateSearch.NamesNoSignal(setpoint);
        for (int s = 0; s < Signals.Length; s++)
        {
            double target = meansNominal ? Setting.NominalTarget(plant.Signals[s]) : setpoint[s];
            Signals[s] = double.IsNaN(target) ? atRest[s] : target;
        }
    }

    private bool RestsElsewhere()
    {
        bool isElsewhere = false;
        for (int s = 0; s < plant.StateCount; s++)
        {
            isElsewhere |= Math.Abs(atRest[s] - Signals[s]) > RunMetrics.Band * plant.StateScale[s];
        }

        return isElsewhere;
    }

    private string DescribeNearest()
    {
        if (!steady.IsSteady)
        {
            return "No steady state was found near it.";
        }

        var values = plant.Signals.Select((signal, s) => $"{signal.Name} = {Text.Number(atRest[s])}");
        return $"The nearest steady state has {Text.List(values)}.";
    }
}
