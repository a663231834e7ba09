using Chm.Core.Delays;
using Chm.Core.Equations;

namespace Chm.Core;

// The sensors and dead times of a system. A signal is a state or an output. A drive is an input or a delayed input.
public abstract partial class Dynamics
{
    private DrivenFunction? outputFunction;

    /// <summary>The outputs y, which sensors read besides the measured states.</summary>
    public IReadOnlyList<Output> Outputs { get; private set; } = [];

    /// <summary>The states, then the outputs.</summary>
    internal IReadOnlyList<Variable> Signals { get; private set; }

    /// <summary>The text of each output's equation, as it was given.</summary>
    internal IReadOnlyDictionary<string, string> OutputEquations { get; private set; } = OutputText.None.Equations;

    /// <summary>The delayed inputs, which follow the inputs among the drives.</summary>
    internal IReadOnlyList<Delay> Delays { get; private protected init; } = [];

    internal int DriveCount => InputCount + Delays.Count;

    internal string[] DriveNames => [.. Inputs.Names(), .. Delays.Select(delay => delay.Symbol)];

    /// <summary>The columns of a matrix of slopes: the states, the drives, then the parameters.</summary>
    internal int SlopeWidth => StateCount + DriveCount + Parameters.Count;

    /// <summary>The same system with these outputs, in place of any that it has.</summary>
    /// <param name="equations">For each output, the expression of what it reads, in the names that ẋ may use.</param>
    /// <param name="ranges">The outputs' ranges and units. One left out spans all that its equation does.</param>
    /// <exception cref="InputException">An equation is missing or cannot be read.</exception>
    /// <exception cref="InvalidOperationException">This is a fitted model, whose outputs are its family's.</exception>
    public Dynamics WithOutputs(IReadOnlyDictionary<string, string> equations, IEnumerable<Output>? ranges = null) =>
        With(new OutputText(new OrderedDictionary<string, string>(equations), [.. ranges ?? []]));

    /// <summary>Writes y = h(x, u) to <paramref name="output"/>. A delayed input counts as the input.</summary>
    public void EvaluateOutputs(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> output)
    {
        if (state.Length != StateCount || input.Length != InputCount || output.Length != Outputs.Count)
        {
            throw new ArgumentException(
                $"The system has {StateCount} states, {InputCount} inputs and {Outputs.Count} outputs.");
        }

        Span<double> drives = stackalloc double[DriveCount];
        WriteDrivesAtRest(input, drives);
        Observe(state, drives, Coefficients, output);
    }

    /// <summary>The input that a drive is, or is a delayed copy of.</summary>
    internal int InputOf(int drive) => drive < InputCount ? drive : Delays[drive - InputCount].Input;

    /// <summary>Writes the drives when the inputs have had these values for ever.</summary>
    internal void WriteDrivesAtRest(ReadOnlySpan<double> input, Span<double> drives)
    {
        for (int drive = 0; drive < DriveCount; drive++)
        {
            drives[drive] = input[InputOf(drive)];
        }
    }

    /// <summary>The drives when the inputs have had these values for ever.</summary>
    internal double[] DrivesAtRest(ReadOnlySpan<double> input)
    {
        double[] drives = new double[DriveCount];
        WriteDrivesAtRest(input, drives);
        return drives;
    }

    /// <summary>Writes ẋ, where each delayed input has a value of its own.</summary>
    internal virtual void DrivenRate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> rate) =>
        Rate(x, drives[..InputCount], p, rate);

    /// <summary>Writes the derivatives of ẋ by the states, the drives and the parameters, one row per state.</summary>
    internal virtual void RateSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes) =>
        DifferenceSlopes.Write(this, DrivenRate, x, drives, p, slopes[..(StateCount * SlopeWidth)]);

    /// <summary>Writes y.</summary>
    internal virtual void Observe(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> outputs) =>
        outputFunction?.Evaluate(x, drives, p, outputs);

    /// <summary>Writes the derivatives of y by the states, the drives and the parameters, one row per output.</summary>
    internal virtual void OutputSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes) =>
        outputFunction?.Slopes(x, drives, p, slopes);

    /// <summary>The names that a state's rate may depend on. Code cannot be inspected, so it may use any.</summary>
    internal virtual IReadOnlyCollection<string> NamesInRate(int state) => [.. States.Names(), .. DriveNames];

    /// <summary>The names that an output depends on.</summary>
    internal IReadOnlyCollection<string> NamesInOutput(int output) => outputFunction!.Expressions[output].Symbols();

    private protected virtual Dynamics With(OutputText outputs) =>
        throw new InvalidOperationException("A fitted model has the outputs of its family. Add them before the fit.");

    /// <summary>For a constructor: compiles the outputs. The delays must be known by then.</summary>
    private protected void SetOutputs(OutputText text, Expr[] expressions)
    {
        if (expressions.Length > 0)
        {
            outputFunction = new DrivenFunction(this, expressions);
            Outputs = text.Variables(this, outputFunction);
            OutputEquations = text.Equations;
            Signals = [.. States, .. Outputs];
        }
    }

    /// <summary>For a fitted model's constructor: takes a family's outputs, which the model then evaluates.</summary>
    private protected void ShareOutputsOf(Dynamics family)
    {
        outputFunction = family.outputFunction;
        Outputs = family.Outputs;
        OutputEquations = family.OutputEquations;
        Signals = family.Signals;
    }

    /// <summary>For a constructor: gives each output the range and unit of its namesake, if it has one.</summary>
    private protected void AdoptRanges(IReadOnlyList<Output> namesakes)
    {
        Outputs = [.. Outputs.Select(own => namesakes.FirstOrDefault(other => other.Name == own.Name) ?? own)];
        Signals = [.. States, .. Outputs];
    }
}
