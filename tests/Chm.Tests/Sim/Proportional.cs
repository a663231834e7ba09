using Chm.Control;

namespace Chm.Tests.Sim;

/// <summary>A user's controller: the first input is minus one of the plant's signals.</summary>
internal sealed class Proportional(int signal = 0) : IController
{
    public bool IsMemoryless => true;

    public void Start(double step)
    {
    }

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        input[0] = -measurement[signal];
        return default;
    }
}
