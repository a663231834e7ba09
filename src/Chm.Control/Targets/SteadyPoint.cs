namespace Chm.Control;

/// <summary>A state x_s and the inputs u_s under which it rests, in the user's units. It starts at nominal.</summary>
internal sealed class SteadyPoint(Dynamics model, Dynamics frame)
{
    public double[] State { get; } = frame.States.Nominals();

    /// <summary>What the outputs read there.</summary>
    public double[] Output { get; } = frame.OutputsOf(model).Nominals();

    /// <summary>All the inputs, measured disturbances included.</summary>
    public double[] Input { get; } = frame.Inputs.Nominals();

    /// <summary>
    /// The states' rates there, in half-ranges. They are zero unless no input within the bounds can stop the plant.
    /// </summary>
    public double[] Drift { get; } = new double[frame.StateCount];

    /// <summary>One of the unknowns of a steady state: the states, the outputs, then the manipulated inputs.</summary>
    public ref double Unknown(int i)
    {
        if (i < State.Length)
        {
            return ref State[i];
        }

        i -= State.Length;
        return ref i < Output.Length ? ref Output[i] : ref Input[frame.Manipulated[i - Output.Length]];
    }

    /// <summary>How far a value of state <paramref name="s"/> is from here, in half-ranges.</summary>
    public double StateError(int s, double value) => (value - State[s]) / frame.StateScale[s];

    /// <summary>How far a value of input <paramref name="k"/> is from here, in half-ranges.</summary>
    public double InputError(int k, double value) => (value - Input[k]) / frame.InputScale[k];

    /// <summary>The value of state <paramref name="s"/> at an error in half-ranges.</summary>
    public double StateAt(int s, double error) => State[s] + (error * frame.StateScale[s]);

    /// <summary>The value of input <paramref name="k"/> at an error in half-ranges.</summary>
    public double InputAt(int k, double error) => Input[k] + (error * frame.InputScale[k]);

    public void CopyFrom(SteadyPoint other)
    {
        other.State.CopyTo(State, 0);
        other.Output.CopyTo(Output, 0);
        other.Input.CopyTo(Input, 0);
        other.Drift.CopyTo(Drift, 0);
    }

    /// <summary>Overwrites the manipulated entries of <paramref name="input"/> with their steady values.</summary>
    public void WriteManipulated(Span<double> input)
    {
        foreach (int k in frame.Manipulated)
        {
            input[k] = Input[k];
        }
    }
}
