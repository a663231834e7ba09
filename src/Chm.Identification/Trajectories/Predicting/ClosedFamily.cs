using Chm.Identification.Koopman;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>A family's outputs and parameters, over the rates of a closed model.</summary>
internal sealed class ClosedFamily : Dynamics
{
    private readonly BilinearModel closed;

    public ClosedFamily(Dynamics family, BilinearModel closed)
        : base(family.States, family.Inputs, family.Parameters, family.Constants)
    {
        this.closed = closed;
        ShareOutputsOf(family);
    }

    internal override void Rate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) =>
        closed.Rate(x, u, [], rate);
}
