using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Which of a hybrid model's two forms a law predicts with.</summary>
public sealed class ClosureChoiceTests
{
    [Fact]
    public void APoorClosureIsUsedOnlyWhenAskedFor()
    {
        // A linear basis cannot follow the cube.
        var plant = Unit("x: u - 4*x^3");
        var model = HybridKoopman.Fit(plant, Basis.Monomials(plant.States, 1), Experiment.Samples(plant, 50)).Model;
        Assert.InRange(model.Bilinear.ClosureError, 0.2, 1);
        Assert.Same(model, Predictor(model, new ControllerOptions()));
        Assert.Same(model.Bilinear, Predictor(model, new ControllerOptions { Bilinear = true }));
    }

    [Fact]
    public void AGoodClosureIsUsedUnlessRefused()
    {
        var model = Controllers.HybridReactor;
        Assert.Same(model.Bilinear, Predictor(model, new ControllerOptions()));
        Assert.Same(model, Predictor(model, new ControllerOptions { Bilinear = false }));
    }

    private static Dynamics Predictor(Dynamics model, ControllerOptions options) =>
        new ControlSetup(model, options).Predictor;
}
