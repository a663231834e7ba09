using System.Numerics;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// A system's linearisation ẋ = A·x + B·v, y = C·x + D·v, in deviations from a point and in the user's units. The
/// drives v are the inputs, and then the delayed inputs. The signals y are the measured states, and then the outputs.
/// </summary>
public sealed class LinearModel
{
    private readonly Lazy<LinearChannel[]> channels;

    private LinearModel(Dynamics system, RestPoint point, StateSpace slopes)
    {
        int[] measured = system.Signals.IndicesWhere(signal => signal.IsRead());
        Variable[] signals = [.. measured.Select(s => system.Signals[s])];
        Input[] drives = [.. slopes.Drives.Select(drive => system.Inputs[drive.Input])];
        var seen = slopes.Between([.. Enumerable.Range(0, system.InputCount)], measured);

        System = system;
        Point = ValuesAt(system, point);
        IsSteady = point.IsSteady;
        IsAtSetpoint = point.IsAtSetpoint;
        States = system.States.Names();
        Signals = signals.Names();
        Drives = drives.Names();
        DeadTimes = [.. slopes.Drives.Select(drive => drive.DeadTime)];
        A = InUsersUnits(seen.A, system.States, system.States);
        B = InUsersUnits(seen.B, system.States, drives);
        C = InUsersUnits(seen.C, signals, system.States);
        D = InUsersUnits(seen.D, signals, drives);
        Poles = Spectrum.Of(seen.A, SmallMatrices.Norm(seen.A));
        channels = new(() => [.. ChannelsOf(seen, system.Inputs, signals)]);
    }

    /// <summary>The value of each state, output and input at the point.</summary>
    public IReadOnlyDictionary<string, double> Point { get; }

    /// <summary>Whether the system rests at the point. If not, ẋ has a constant term too.</summary>
    public bool IsSteady { get; }

    /// <summary>The name of each x.</summary>
    public IReadOnlyList<string> States { get; }

    /// <summary>The name of each y.</summary>
    public IReadOnlyList<string> Signals { get; }

    /// <summary>The name of the input that each drive is.</summary>
    public IReadOnlyList<string> Drives { get; }

    /// <summary>The time by which each drive lags its input.</summary>
    public IReadOnlyList<double> DeadTimes { get; }

    /// <summary>∂ẋ/∂x, by rows.</summary>
    public IReadOnlyList<IReadOnlyList<double>> A { get; }

    /// <summary>∂ẋ/∂v, by rows.</summary>
    public IReadOnlyList<IReadOnlyList<double>> B { get; }

    /// <summary>∂y/∂x, by rows.</summary>
    public IReadOnlyList<IReadOnlyList<double>> C { get; }

    /// <summary>∂y/∂v, by rows.</summary>
    public IReadOnlyList<IReadOnlyList<double>> D { get; }

    /// <summary>The eigenvalues of A, slowest first.</summary>
    public IReadOnlyList<Complex> Poles { get; }

    /// <summary>The path from each input to each signal, signal by signal.</summary>
    public IReadOnlyList<LinearChannel> Channels => channels.Value;

    internal Dynamics System { get; }

    internal bool IsAtSetpoint { get; }

    /// <summary>
    /// Linearises a system at the steady state nearest a setpoint, or at the setpoint itself if it can rest nowhere.
    /// </summary>
    /// <param name="system">A fitted model or a plant.</param>
    /// <param name="setpoint">
    /// Targets of states and outputs, and values at which to hold inputs. By default the nominal point is meant.
    /// </param>
    /// <exception cref="InputException">A name is not the system's.</exception>
    /// <exception cref="ConvergenceException">The equations have no finite slope at the point.</exception>
    public static LinearModel Of(Dynamics system, IReadOnlyDictionary<string, double>? setpoint = null)
    {
        var point = new RestPoint(system, system, setpoint ?? new Dictionary<string, double>());
        var slopes = StateSpace.Of(system, point);
        if (!slopes.IsFinite)
        {
            throw new ConvergenceException(
                $"the equations have no finite slope at {Describe(ValuesAt(system, point))}. Choose another point.");
        }

        return new LinearModel(system, point, slopes);
    }

    /// <summary>Values by name, for a message.</summary>
    internal static string Describe(IEnumerable<KeyValuePair<string, double>> values) =>
        Text.List(values.Select(entry => $"{entry.Key} = {Text.Number(entry.Value)}"));

    private static OrderedDictionary<string, double> ValuesAt(Dynamics system, RestPoint point)
    {
        double[] outputs = new double[system.Outputs.Count];
        system.EvaluateOutputs(point.State, point.Input, outputs);
        string[] names = [.. system.Signals.Names(), .. system.Inputs.Names()];
        double[] values = [.. point.State, .. outputs, .. point.Input];
        return new(names.Zip(values, KeyValuePair.Create));
    }

    private static double[][] InUsersUnits(Matrix m, IReadOnlyList<Variable> rows, IReadOnlyList<Variable> columns) =>
        Matrix.Build(m.Rows, m.Columns, (i, j) => m[i, j] * rows[i].HalfRange / columns[j].HalfRange).ToRows();

    private static IEnumerable<LinearChannel> ChannelsOf(
        StateSpace slopes, IReadOnlyList<Input> inputs, Variable[] signals) =>
        from signal in signals.Index()
        from input in inputs.Index()
        select new LinearChannel(slopes.Between([input.Index], [signal.Index]), input.Item, signal.Item);
}
