namespace Chm.Control;

/// <summary>
/// The layout of the compiled law's coefficients. Whatever moves with the setpoint is one of them, so a new target
/// compiles nothing.
/// </summary>
internal sealed class SontagCoefficients
{
    public SontagCoefficients(LyapunovCoordinates coordinates, Dynamics frame)
    {
        int n = frame.StateCount;
        Origin = new SymbolBlock(0, SymbolBlock.Numbered("o", coordinates.Values.Length));
        SteadyRate = new SymbolBlock(Origin.End, SymbolBlock.Numbered("d", coordinates.Rates.Length));
        Cost = new SymbolBlock(SteadyRate.End, SymbolBlock.Numbered("p", n * n));
        SteadyInput = new SymbolBlock(Cost.End, SymbolBlock.Numbered("u", frame.InputCount));
        Fields = new SymbolBlock(SteadyInput.End, coordinates.Fields);

        SymbolBlock[] blocks = [Origin, SteadyRate, Cost, SteadyInput, Fields];
        Names = [.. blocks.SelectMany(block => block.Symbols).Select(symbol => symbol.Name)];
    }

    /// <summary>V's coordinates at the target.</summary>
    public SymbolBlock Origin { get; }

    /// <summary>The predictor's rates at the target, which are subtracted to make it an exact equilibrium.</summary>
    public SymbolBlock SteadyRate { get; }

    /// <summary>P in the states' own units, row by row.</summary>
    public SymbolBlock Cost { get; }

    /// <summary>Every input at the target.</summary>
    public SymbolBlock SteadyInput { get; }

    /// <inheritdoc cref="LyapunovCoordinates.Fields"/>
    public SymbolBlock Fields { get; }

    public string[] Names { get; }
}
