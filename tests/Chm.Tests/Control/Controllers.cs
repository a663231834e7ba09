using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Each kind of controller with its usual options.</summary>
internal static class Controllers
{
    private static readonly Lazy<HybridModel> Fitted = new(() =>
        HybridKoopman.Fit(Reactor, Basis.Monomials(Reactor.States, 3), Experiment.Samples(Reactor, 100)).Model);

    /// <summary>A model of the reactor, fitted once for all tests.</summary>
    public static HybridModel HybridReactor => Fitted.Value;

    /// <summary>A new controller. The PID is tuned for the reactor, and never estimates.</summary>
    public static IController Create(ControllerKind kind, Dynamics model, bool estimates)
    {
        var estimator = estimates ? new EstimatorOptions() : null;
        return kind switch
        {
            ControllerKind.LinSontag => new LinSontagController(model, new LinSontagOptions { Estimator = estimator }),
            ControllerKind.Mpc => new MpcController(model, new MpcOptions { Estimator = estimator }),
            ControllerKind.Lqr => new LqrController(model, new ControllerOptions { Estimator = estimator }),
            _ => new PidController(model, [new PidLoop("T", "Tc", Kp: 5, Ki: 3, Kd: 0.05)]),
        };
    }
}
