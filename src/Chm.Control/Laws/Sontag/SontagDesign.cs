using Chm.Core.Equations;

namespace Chm.Control;

/// <summary>V, a, ‖b‖² and Lin and Sontag's inputs about any steady state, as one compiled function.</summary>
internal sealed class SontagDesign
{
    /// <summary>Where <see cref="Formula"/> writes each of its results.</summary>
    public const int ValueAt = 0, DriftAt = 1, SquaredAuthorityAt = 2, InputsAt = 3;

    public SontagDesign(Dynamics model, LinSontagOptions options)
    {
        Setup = new ControlSetup(model, options);
        model.RequireInputAffine();
        if (options.Scale <= 0 || double.IsNaN(options.Scale))
        {
            throw InputException.At("scale", "the scale of V must be above zero.");
        }

        var frame = Setup.Frame;
        var coordinates = new LyapunovCoordinates(Setup, options.Lyapunov);
        Coefficients = new SontagCoefficients(coordinates, frame);
        var lyapunov = LyapunovFunction.Of(options.Lyapunov, coordinates, Coefficients, frame);
        var value = options.Scale * lyapunov.Value;
        var rate = options.Scale * lyapunov.Rate(coordinates.Rates, Coefficients.SteadyRate.Symbols);
        var formula = SontagFormula.For(rate, frame, Coefficients.SteadyInput.Symbols);

        string[] states = frame.States.Names();
        Expr[] results = [value, formula.Drift, formula.SquaredAuthority, .. formula.Inputs];
        Expr[] anchors = [.. coordinates.Values, .. coordinates.Rates];
        Formula = new CompiledFunction(new Tape(results, states, Coefficients.Names));
        Anchors = new CompiledFunction(new Tape(anchors, states, frame.Inputs.Names(), Coefficients.Names));
        Inputs = formula.Inputs;
        NeedsFields = coordinates.NeedsFields;
        NeedsRiccati = options.Lyapunov.Kind == LyapunovKind.Riccati;
    }

    public ControlSetup Setup { get; }

    public SontagCoefficients Coefficients { get; }

    /// <summary>From the state and the coefficients: V, a, ‖b‖², then the manipulated inputs.</summary>
    public CompiledFunction Formula { get; }

    /// <summary>
    /// From the target's state and input and the coefficients: the first two blocks of coefficients, which are the
    /// origin and the steady rate.
    /// </summary>
    public CompiledFunction Anchors { get; }

    /// <summary>The manipulated inputs, as expressions of the state and the coefficients.</summary>
    public Expr[] Inputs { get; }

    /// <inheritdoc cref="LyapunovCoordinates.NeedsFields"/>
    public bool NeedsFields { get; }

    /// <summary>Whether V takes P from the operating point's regulator.</summary>
    public bool NeedsRiccati { get; }
}
