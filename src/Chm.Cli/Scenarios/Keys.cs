namespace Chm.Cli.Scenarios;

/// <summary>
/// The keys of every map in a scenario, in the order that messages list them. Tests hold the JSON Schema to them.
/// A list must stand below any that it includes, since fields are initialised from the top down.
/// </summary>
internal static class Keys
{
    private static readonly string[] Common = ["format", "kind", "name", "seed", "data"];
    private static readonly string[] Fit = ["members", "refine", "lambda"];

    // The top of a scenario, by its kind.
    public static readonly string[] Dynamic =
    [
        .. Common, "time_unit", "states", "inputs", "outputs", "plant", "model", "controllers", "simulation", "link",
        "experiment",
    ];
    public static readonly string[] Static = [.. Common, "models"];
    public static readonly string[] Vle = [.. Common, "components", "plant", "models"];

    // Variables and equations.
    public static readonly string[] State = ["range", "nominal", "unit", "measured", "initial"];
    public static readonly string[] PlantState = ["range", "nominal", "unit"];
    public static readonly string[] Input = ["range", "nominal", "unit", "manipulated", "between"];
    public static readonly string[] Output = ["range", "nominal", "unit", "equation"];
    public static readonly string[] Parameter = ["range", "unit", "spacing"];
    public static readonly string[] DynamicParameter = [.. Parameter, "per_episode"];
    public static readonly string[] Equations = ["constants", "let", "equations"];
    public static readonly string[] Plant = [.. Equations, "states", "outputs"];
    public static readonly string[] Basis = ["degree"];
    public static readonly string[] Model =
    [
        .. Equations, "parameters", "exact", "method", .. Fit, "quantities", "basis", "scaling", "affine", "residual",
        "closure", "lambda_b", "window",
    ];

    // Data.
    public static readonly string[] StaticData =
        ["train", "validate", "columns", "missing", "decimal_mark", "sheet", "encoding"];
    public static readonly string[] DynamicData = [.. StaticData, "date_order", "clock_back", "max_gap"];
    public static readonly string[] VleData = [.. StaticData, "units", "fixed"];
    public static readonly string[] Generated = ["samples", "log"];
    public static readonly string[] Experiment =
        ["duration", "step", "signal", "amplitude", "hold", "noise", "feedback", "start", "measured_only"];

    // A controller, by its type.
    public static readonly string[] ModelBased = ["type", "model", "lambda", "bilinear", "weights", "estimator"];
    public static readonly string[] LinSontag = [.. ModelBased, "clf", "scale"];
    public static readonly string[] Mpc = [.. ModelBased, "horizon", "limits", "rate_limits", "max_iterations"];
    public static readonly string[] Pid = ["type", "loops", "model", "lambda", "max_sensitivity", "max_noise_gain"];
    public static readonly string[] Constant = ["type", "inputs"];

    // Within a controller.
    public static readonly string[] Estimator = ["bandwidth", "noise"];
    public static readonly string[] PidLoop = ["state", "input", "kp", "ki", "kd", "max_sensitivity", "max_noise_gain"];

    // Simulation.
    public static readonly string[] Event = ["at", "setpoint", "over", "constants", "inputs"];
    public static readonly string[] Simulation =
    [
        "duration", "step", "feedback", "starts", "repeats", "constants", "noise", "setpoint", "events", "estimator",
        "profile", "draws", "integrator", "tolerance", "record",
    ];

    // The link to a device.
    public static readonly string[] Register =
        ["address", "type", "table", "scale", "offset", "word_order", "byte_order", "write_only", "plausible"];
    public static readonly string[] Link =
    [
        "type", "host", "port", "unit", "registers", "fallback", "timeout", "hold_steps", "heartbeat", "word_order",
        "byte_order", "write_function", "response_time",
    ];
    public static readonly string[] DeviceExperiment = ["duration", "step", "signal", "amplitude", "hold", "limits"];

    // Static models.
    public static readonly string[] Kernel = ["type", "nu", "gamma", "inputs"];
    public static readonly string[] ThetaKernel = ["gamma"];
    public static readonly string[] StaticModel =
    [
        "setting", "output", "equation", "constants", "let", "parameters", .. Fit, "quantities", "kernel",
        "lambda_theta", "lambda_omega", "theta_kernel", "data",
    ];

    // Vapor–liquid equilibrium.
    public static readonly string[] VleModel = ["families", "parameters", .. Fit, "gamma", "pressure_weight"];
    public static readonly string[] Component = ["name", "antoine", "liquid_volume", "r", "q"];
    public static readonly string[] Antoine = ["A", "B", "C", "log", "T", "P", "range"];
    public static readonly string[] VlePlant = ["family", "A12", "A21", "alpha"];
    public static readonly string[] VleGenerated = ["samples", "T", "P"];
    public static readonly string[] VleUnits = ["T", "P", "x", "y"];
    public static readonly string[] VleFixed = ["T", "P"];
}
