namespace Chm.Identification.Vle;

/// <summary>A residual x(1 − x)·Σ c_k·exp(−gamma·(x − centre_k)²), which vanishes for both pure components.</summary>
internal sealed record EndPinnedResidual(double Gamma, double[] Centres, double[] Coefficients)
{
    public static EndPinnedResidual None { get; } = new(1, [], []);

    /// <summary>The same residual with the other component first.</summary>
    public EndPinnedResidual Mirror() => this with { Centres = Array.ConvertAll(Centres, centre => 1 - centre) };

    public ExcessEnergy Evaluate(double x)
    {
        double sum = 0, sumSlope = 0;
        for (int k = 0; k < Centres.Length; k++)
        {
            double distance = x - Centres[k];
            double term = Coefficients[k] * Math.Exp(-Gamma * distance * distance);
            sum += term;
            sumSlope -= 2 * Gamma * distance * term;
        }

        double pin = x * (1 - x), pinSlope = 1 - (2 * x);
        return new ExcessEnergy(pin * sum, (pinSlope * sum) + (pin * sumSlope));
    }
}
