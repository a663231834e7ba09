namespace Chm.Core.Equations;

/// <summary>Another system's equations and dead times, under other ranges, bounds and sensors.</summary>
internal sealed class ReframedDynamics : Dynamics
{
    private readonly Dynamics source;

    public ReframedDynamics(
        Dynamics source, IEnumerable<State> states, IEnumerable<Input> inputs, IReadOnlyList<Output> outputs)
        : base(states, inputs, source.Parameters, source.Constants)
    {
        this.source = source;
        Delays = source.Delays;
        ShareOutputsOf(source);
        AdoptRanges(outputs);
    }

    internal override void Rate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) =>
        source.Rate(x, u, p, rate);

    internal override void DrivenRate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> rate) =>
        source.DrivenRate(x, drives, p, rate);

    internal override void Observe(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> outputs) =>
        source.Observe(x, drives, p, outputs);

    internal override void OutputSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes) =>
        source.OutputSlopes(x, drives, p, slopes);
}
