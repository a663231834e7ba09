using Chm.Core.Equations;
using Chm.Sim;

namespace Chm.Tests.Sim;

public sealed class CostTests
{
    // To rest at x = 3 under d = 1, this plant needs u = 2, and then y = 6.
    private static readonly Dynamics Plant = Dynamics.Parse(
        [new State("x", 0, 6), new State("y", 0, 10)],
        [new Input("d", 0, 4) { Manipulated = false }, new Input("u", 0, 14)],
        Map(("x", "u + d - x"), ("y", "2*x - y")));

    [Fact]
    public void EveryFormChargesTheSquaredDistanceFromTheSteadyStateInHalfRanges()
    {
        var cost = new Cost(Plant);
        cost.MoveReference([3, double.NaN], Plant.Coefficients, [1, 7]);
        double[] state = [4, 8];
        double[] input = [1, 5];
        const double OfX = 1.0 / 9;
        const double OfY = 4.0 / 25;
        const double OfU = 9.0 / 49;

        Close.Relative(OfX + OfY + OfU, cost.OfStates(state) + cost.OfInputs(input), 1e-6);
        Close.Relative(OfX + OfY + OfU, Compiled(cost, state, input), 1e-6);
        Close.Relative(OfX + OfY + OfU, cost.OfReadings(state, input), 1e-6);
        Close.Relative(OfX + OfU, cost.OfReadings([4, double.NaN], input), 1e-6);
    }

    private static double Compiled(Cost cost, double[] state, double[] input)
    {
        var tape = new Tape([cost.AsExpression()], Plant.States.Names(), Plant.Inputs.Names(), cost.ReferenceNames);
        double[] reference = new double[cost.ReferenceNames.Length];
        cost.CopyReferenceTo(reference);
        double[] rate = new double[1];
        new CompiledFunction(tape).Evaluate(state, input, reference, rate);
        return rate[0];
    }
}
