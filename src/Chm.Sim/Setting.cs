namespace Chm.Sim;

/// <summary>What events change as a run goes on. A new one is as it stands before any event.</summary>
internal sealed class Setting
{
    private readonly Dynamics system;

    public Setting(Dynamics system)
    {
        this.system = system;
        Setpoint = new double[system.StateCount];
        Coefficients = new double[system.Coefficients.Length];
        Input = new double[system.InputCount];
        Reset(system.Coefficients);
    }

    /// <summary>Each state's target, as a controller takes it: NaN where it has none.</summary>
    public double[] Setpoint { get; }

    /// <summary>The plant's parameters, then its constants.</summary>
    public double[] Coefficients { get; }

    /// <summary>All the inputs. Events set the measured disturbances, and the loop sets the rest.</summary>
    public double[] Input { get; }

    /// <summary>Goes back to no setpoint and the nominal inputs, on a plant with these coefficients.</summary>
    public void Reset(double[] coefficients)
    {
        Array.Fill(Setpoint, double.NaN);
        coefficients.CopyTo(Coefficients, 0);
        system.NominalInput.CopyTo(Input, 0);
    }
}
