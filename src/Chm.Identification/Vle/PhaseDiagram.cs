using Chm.Core.Numerics;
using MathNet.Numerics.RootFinding;

namespace Chm.Identification.Vle;

/// <summary>Finds a model's equilibria along one isotherm or isobar.</summary>
internal sealed class PhaseDiagram(VleModel model, Condition condition)
{
    // A bubble temperature is bracketed by stepping outwards, in K, from between the pure boiling points.
    private const double BracketStep = 5;
    private const int MostBracketSteps = 100;

    // There may be several roots in x, so they are looked for in each cell of a grid.
    private const int GridCells = 200;

    // A root in x is one of a function that holds a root in T, so the latter is found more closely.
    private const double TemperatureAccuracy = 1e-12, FractionAccuracy = 1e-11;
    private const int MostIterations = 200;

    public Equilibrium BubblePoint(double x)
    {
        var point = condition.IsIsothermal ? model.At(x, condition.Value) : AtPressure(x, condition.Value);
        if (point is not { IsFinite: true } found)
        {
            throw new InputException(
                $"the Antoine equations give no bubble point for x = {Text.Number(x)} at {condition}. "
                + "Check that T is in K and P in kPa.");
        }

        return found;
    }

    public Equilibrium DewPoint(double y)
    {
        // Where the model splits, several liquids give this vapor. The stable one condenses first.
        var liquids = y is 0 or 1 ? [BubblePoint(y)] : Roots(point => point.Y - y);
        var stable = condition.IsIsothermal ? liquids.MinBy(point => point.P) : liquids.MaxBy(point => point.T);
        return stable with { Y = y };
    }

    public List<Equilibrium> Azeotropes() => Roots(LogRelativeVolatility);

    private double LogRelativeVolatility(Equilibrium point)
    {
        double first = point.Gamma1 * model.First.Antoine.VaporPressure(point.T);
        double second = point.Gamma2 * model.Second.Antoine.VaporPressure(point.T);
        return Math.Log(first / second);
    }

    /// <summary>The bubble point at a pressure, or null if no temperature gives that pressure.</summary>
    private Equilibrium? AtPressure(double x, double kilopascals)
    {
        double start = double.Lerp(
            model.Second.Antoine.BoilingPoint(kilopascals), model.First.Antoine.BoilingPoint(kilopascals), x);
        double low = start, high = start;
        for (int step = 0; step <= MostBracketSteps; step++)
        {
            bool isLowEnough = Gap(low) < 0, isHighEnough = Gap(high) > 0;
            if (isLowEnough && isHighEnough)
            {
                bool found = Brent.TryFindRoot(Gap, low, high, TemperatureAccuracy, MostIterations, out double kelvin);
                return found ? model.At(x, kelvin) with { P = kilopascals } : null;
            }

            low -= isLowEnough ? 0 : BracketStep;
            high += isHighEnough ? 0 : BracketStep;
        }

        return null;

        double Gap(double kelvin) => Math.Log(model.At(x, kelvin).P / kilopascals);
    }

    /// <summary>The bubble points at which a function of them changes sign.</summary>
    private List<Equilibrium> Roots(Func<Equilibrium, double> function)
    {
        double[] grid = Statistics.Linear(0, 1, GridCells + 1);
        bool[] isNegative = Array.ConvertAll(grid, x => Value(x) < 0);
        var roots = new List<Equilibrium>();
        for (int i = 0; i < GridCells; i++)
        {
            if (isNegative[i] == isNegative[i + 1])
            {
                continue;
            }

            if (!Brent.TryFindRoot(Value, grid[i], grid[i + 1], FractionAccuracy, MostIterations, out double root))
            {
                throw new ConvergenceException($"No equilibrium was found at {condition}.");
            }

            roots.Add(Point(root));
        }

        return roots;

        Equilibrium Point(double x) => BubblePoint(Math.Clamp(x, 0, 1));

        double Value(double x) => function(Point(x));
    }
}
