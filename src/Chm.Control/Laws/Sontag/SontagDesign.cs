using Chm.Core.Equations;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>V about any steady state, and Lin and Sontag's formula as one compiled function if it applies.</summary>
internal sealed class SontagDesign : LawDesign
{
    /// <summary>Where <see cref="Formula"/> writes each of its results.</summary>
    public const int ValueAt = 0, DriftAt = 1, SquaredAuthorityAt = 2, InputsAt = 3;

    public SontagDesign(Dynamics model, LinSontagOptions options)
        : base(new ControlSetup(model, options))
    {
        Scale = options.Scale;
        if (Scale <= 0 || double.IsNaN(Scale))
        {
            throw InputException.At("scale", "the scale of V must be above zero.");
        }

        var frame = Setup.Frame;
        string[] states = frame.States.Names();
        var coordinates = new LyapunovCoordinates(Setup, options.Lyapunov);
        Coefficients = new SontagCoefficients(coordinates, frame);
        Origin = new CompiledFunction(new Tape(coordinates.Values, states));
        NeedsFields = coordinates.NeedsFields;
        HasLiftedRates = coordinates.HasLiftedRates;
        NeedsRiccati = options.Lyapunov.Kind == LyapunovKind.Riccati;
        IsAffine = IsAffineInInputs(Setup.Predictor);

        var lyapunov = LyapunovFunction.Of(options.Lyapunov, coordinates, Coefficients, frame);
        var value = Scale * lyapunov.Value;
        if (!NeedsRiccati)
        {
            RequireEqualDeadTimes();
            string[] origin = Coefficients.Names[..Coefficients.Origin.End];
            Expr[] withGradient = [value, .. states.Select(value.Derivative)];
            ValueAndGradient = new CompiledFunction(new Tape(withGradient, states, origin));
        }

        Expr[] anchors = [.. coordinates.Values, .. coordinates.Rates];
        Anchors = new CompiledFunction(new Tape(anchors, states, frame.Inputs.Names(), Coefficients.Names));
        if (IsAffine)
        {
            var rate = Scale * lyapunov.Rate(coordinates.Rates, Coefficients.SteadyRate.Symbols);
            var formula = SontagFormula.For(rate, frame, Coefficients.SteadyInput.Symbols);
            Expr[] results = [value, formula.Drift, formula.SquaredAuthority, .. formula.Inputs];
            Formula = new CompiledFunction(new Tape(results, states, Coefficients.Names));
            Inputs = formula.Inputs;
        }
    }

    public override Lead Lead => Lead.Exact;

    /// <summary>Whether V takes P from the operating point's regulator.</summary>
    public override bool NeedsRiccati { get; }

    /// <summary>The factor on V.</summary>
    public double Scale { get; }

    /// <summary>Whether the predictor is affine in the inputs.</summary>
    public bool IsAffine { get; }

    public SontagCoefficients Coefficients { get; }

    /// <summary>From the target's state: V's coordinates there.</summary>
    public CompiledFunction Origin { get; }

    /// <summary>From the state and the origin: V, then its slope along each state. Null for the Riccati V.</summary>
    public CompiledFunction? ValueAndGradient { get; }

    /// <summary>
    /// From the state and the coefficients: V, a, ‖b‖², then the manipulated inputs. Null unless they enter
    /// affinely.
    /// </summary>
    public CompiledFunction? Formula { get; }

    /// <summary>
    /// From the target's state and input and the coefficients: the first two blocks of coefficients, which are the
    /// origin and the steady rate.
    /// </summary>
    public CompiledFunction Anchors { get; }

    /// <summary>The formula's inputs, as expressions of the state and the coefficients.</summary>
    public Expr[] Inputs { get; } = [];

    /// <inheritdoc cref="LyapunovCoordinates.NeedsFields"/>
    public bool NeedsFields { get; }

    /// <summary>Whether the formula's rates are those of the lifted terms, and not of the states.</summary>
    public bool HasLiftedRates { get; }

    public override Law CreateLaw(Sampling sampling, InputHistory history) =>
        sampling.Period == 0 && Formula is not null
            ? new SontagLaw(this, Formula)
            : new ImplicitSontagLaw(this, sampling);

    // The residual of a trajectory fit may take the inputs in any way.
    private static bool IsAffineInInputs(Dynamics predictor) =>
        predictor.FindNonAffineTerm() is null && predictor is not HybridModel { Learned.Basis.Count: > 0 };

    // A function of the states alone cannot see an input that is still on its way.
    private void RequireEqualDeadTimes()
    {
        var deadTimes = Setup.Delays;
        var acting = deadTimes.OfRates.Union(deadTimes.OfOutputs).Where(deadTimes.IsManipulated).ToArray();
        bool readsDelayed = deadTimes.OfOutputs.Any(deadTimes.IsManipulated) && deadTimes.Longest > 0;
        if (acting.DistinctBy(drive => deadTimes.Durations[drive]).Count() > 1 || readsDelayed)
        {
            throw InputException.At(
                "clf",
                "with unequal dead times V must count the inputs that are on their way, and a function of the states "
                + "cannot. Use riccati.");
        }
    }
}
