using Chm.Identification.Evidence;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// The design that does not depend on the kind of law: the models, the weights, the target and the estimator.
/// </summary>
internal sealed class ControlSetup
{
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    /// <param name="limits">Limits on signals, which the target keeps within.</param>
    public ControlSetup(
        Dynamics model,
        ControllerOptions options,
        IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        Model = model;
        Frame = options.Frame ?? model;
        RequireSameVariables(model, Frame);
        Signals = Frame.SignalsOf(model);
        Predictor = ChoosePredictor(model, options.ChosenBilinear);
        if (Frame.Manipulated.Length == 0)
        {
            throw new InputException("there is no manipulated input to control with. Declare one under 'inputs'.");
        }

        Delays = new ModelDelays(model, Frame);
        Weights = CostWeights.From(model, Frame, options.Weights);
        Target = new TargetDesign(model, Frame, limits);
        if (EstimatorOptions.IsRequiredFor(Frame))
        {
            Target = Target.HoldingSensors(alsoHeld: options.Weights.Keys.Where(name => options.Weights[name] > 0));
        }

        WeightedTarget = Target.WeightedBy(Weights.Signals);
        if (options.Estimator is not null || EstimatorOptions.IsRequiredFor(Frame))
        {
            Estimator = new KalmanDesign(Delays, options.Estimator ?? new EstimatorOptions());
        }
    }

    /// <summary>The equations that the estimator and the target use.</summary>
    public Dynamics Model { get; }

    /// <summary>The system whose ranges, bounds and sensors apply.</summary>
    public Dynamics Frame { get; }

    /// <summary>
    /// The model that the law predicts with. Its rates are shifted to equal the model's at the target, so a steady
    /// target is an exact equilibrium.
    /// </summary>
    public Dynamics Predictor { get; }

    /// <summary>The model's states and then its outputs, with the frame's ranges and sensors.</summary>
    public Variable[] Signals { get; }

    public ModelDelays Delays { get; }

    public CostWeights Weights { get; }

    /// <summary>The target's design with every signal weighed alike.</summary>
    public TargetDesign Target { get; }

    /// <summary>That for targets that conflict. Null if it would be the same.</summary>
    public TargetDesign? WeightedTarget { get; }

    /// <summary>Null if the readings are taken for the state.</summary>
    public KalmanDesign? Estimator { get; }

    private static Dynamics ChoosePredictor(Dynamics model, bool? bilinear)
    {
        if (model is not HybridModel hybrid)
        {
            return model;
        }

        bool usesClosure = bilinear ?? (hybrid.HasBilinear && ModelChecks.IsTolerable(hybrid.Bilinear.ClosureError));
        return usesClosure ? hybrid.Bilinear : model;
    }

    private static void RequireSameVariables(Dynamics model, Dynamics frame)
    {
        bool sameStates = frame.States.Names().SequenceEqual(model.States.Names());
        bool sameInputs = frame.Inputs.Names().SequenceEqual(model.Inputs.Names());
        if (!sameStates || !sameInputs)
        {
            string expected = Text.List([.. model.States.Names(), .. model.Inputs.Names()]);
            throw new InputException(
                $"the frame's states and inputs are not the model's. Give it {expected}, in that order.");
        }
    }
}
