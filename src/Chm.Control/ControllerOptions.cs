namespace Chm.Control;

/// <summary>The choices that every model-based controller shares.</summary>
public record ControllerOptions
{
    /// <summary>Turns on the extended Kalman filter. It is on regardless when a state is unmeasured.</summary>
    public EstimatorOptions? Estimator { get; init; }

    /// <summary>
    /// Whether to predict with a hybrid model's bilinear closure. If not, its hybrid equations are used. Left unset, it
    /// reads true, and the closure is used where there is one whose error is at most 10%.
    /// </summary>
    public bool Bilinear
    {
        get => ChosenBilinear ?? true;
        init => ChosenBilinear = value;
    }

    /// <summary>
    /// The weight of each state's, output's and input's squared deviation, over half its range. The default is 1.
    /// </summary>
    public IReadOnlyDictionary<string, double> Weights { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The system whose ranges, bounds and sensors apply, where they are not those that the model was saved with. It
    /// has the model's states and inputs, in the same order. Its outputs lend their ranges to the model's of the
    /// same names. Its equations are not used.
    /// </summary>
    public Dynamics? Frame { get; init; }

    /// <summary>Null unless <see cref="Bilinear"/> was set.</summary>
    internal bool? ChosenBilinear { get; private init; }
}
