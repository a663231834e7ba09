using Chm.Control;

namespace Chm.Tests.Control;

/// <summary>The noise that bounds a tuned loop's gain.</summary>
public sealed class PidNoiseTests
{
    [Theory]
    [InlineData("x", -0.1)]
    [InlineData("x", double.NaN)]
    [InlineData("misspelt", 0.1)]
    public void NoiseThatMakesNoSenseIsRefused(string signal, double deviation)
    {
        var equations = new Dictionary<string, string> { ["x"] = "u - x" };
        var plant = Dynamics.Parse([new State("x", -1, 1)], [new Input("u", -1, 1)], equations);
        var options = new PidOptions { Step = 0.1, Noise = new Dictionary<string, double> { [signal] = deviation } };

        var error = Assert.Throws<InputException>(() => PidTuning.Tune(plant, [new PidGoal("x", "u")], options));
        Assert.Contains(signal, error.Message);
    }
}
