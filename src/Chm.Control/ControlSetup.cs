using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// The design that does not depend on the kind of law: the models, the weights, the target and the estimator.
/// </summary>
internal sealed class ControlSetup
{
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    /// <param name="limits">Limits on states, which the target keeps within.</param>
    public ControlSetup(
        Dynamics model,
        ControllerOptions options,
        IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        Model = model;
        Frame = options.Frame ?? model;
        RequireSameVariables(model, Frame);
        Predictor = model is HybridModel { HasBilinear: true } hybrid && options.Bilinear ? hybrid.Bilinear : model;
        if (Frame.Manipulated.Length == 0)
        {
            throw new InputException("there is no manipulated input to control with. Declare one under 'inputs'.");
        }

        Weights = CostWeights.From(Frame, options.Weights);
        Target = new TargetDesign(model, Frame, limits);
        if (options.Estimator is not null || EstimatorOptions.IsRequiredFor(Frame))
        {
            Estimator = new KalmanDesign(model, Frame, options.Estimator ?? new EstimatorOptions());
        }
    }

    /// <summary>The equations that the estimator and the target use.</summary>
    public Dynamics Model { get; }

    /// <summary>The system whose ranges, bounds and sensors apply.</summary>
    public Dynamics Frame { get; }

    /// <summary>
    /// The model that the law predicts with. Its rate at the target is subtracted, so the target is an exact
    /// equilibrium.
    /// </summary>
    public Dynamics Predictor { get; }

    public CostWeights Weights { get; }

    public TargetDesign Target { get; }

    /// <summary>Null if the readings are taken for the state.</summary>
    public KalmanDesign? Estimator { get; }

    private static void RequireSameVariables(Dynamics model, Dynamics frame)
    {
        bool sameStates = frame.States.Names().SequenceEqual(model.States.Names());
        bool sameInputs = frame.Inputs.Names().SequenceEqual(model.Inputs.Names());
        if (!sameStates || !sameInputs)
        {
            throw new ArgumentException("The frame must have the model's states and inputs, in the same order.");
        }
    }
}
