namespace Chm.Cli.Scenarios;

/// <summary>The keys of every map in a scenario, separated by spaces. Tests hold the JSON Schema to them.</summary>
internal static class Keys
{
    public const string Dynamic = $"{Common} time_unit states inputs plant model controllers simulation link";
    public const string Static = $"{Common} models";
    public const string Vle = $"{Common} components plant models";

    public const string State = "range nominal unit measured";
    public const string Input = "range nominal unit manipulated";
    public const string Parameter = "range unit spacing";
    public const string Plant = "constants let equations";
    public const string Model = $"{Plant} parameters {Fit} quantities basis scaling affine residual closure lambda_b window";
    public const string Basis = "degree";

    public const string StaticData = "train validate columns missing decimal_mark sheet encoding";
    public const string DynamicData = $"{StaticData} date_order clock_back max_gap";
    public const string VleData = $"{StaticData} units fixed";
    public const string Generated = "samples log";
    public const string Experiment = "duration step signal amplitude hold noise feedback start";

    public const string LinSontag = $"{ModelBased} clf scale";
    public const string Mpc = $"{ModelBased} horizon limits rate_limits max_iterations";
    public const string ModelBased = "type model lambda bilinear weights estimator";
    public const string Estimator = "bandwidth noise";
    public const string Pid = "type loops";
    public const string PidLoop = "state input kp ki kd";
    public const string Constant = "type inputs";

    public const string Simulation = "duration step feedback starts repeats constants noise setpoint events estimator integrator tolerance record";
    public const string Event = "at setpoint constants inputs";
    public const string Link = "type host port unit registers fallback timeout hold_steps heartbeat word_order";
    public const string Register = "address type table scale offset word_order plausible";

    public const string StaticModel = $"setting output equation constants let parameters {Fit} quantities kernel lambda_theta lambda_omega theta_kernel data";
    public const string Kernel = "type nu gamma inputs";
    public const string ThetaKernel = "gamma";

    public const string VleModel = $"families parameters {Fit} gamma pressure_weight";
    public const string Component = "name antoine liquid_volume r q";
    public const string Antoine = "A B C log T P range";
    public const string VlePlant = "family A12 A21 alpha";
    public const string VleGenerated = "samples T P";
    public const string VleUnits = "T P x y";
    public const string VleFixed = "T P";

    private const string Common = "format kind name seed data";
    private const string Fit = "members refine lambda";
}
