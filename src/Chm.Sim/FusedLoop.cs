using System.Runtime.CompilerServices;
using Chm.Control;
using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>
/// A plant, a continuous law and the rate of cost as one compiled function, which spares the integrator three calls a
/// stage.
/// </summary>
internal sealed class FusedLoop : IOdeSystem
{
    private readonly CompiledFunction function;
    private readonly Cost cost;

    /// <summary>The law's coefficients, which its controller keeps up to date.</summary>
    private readonly double[] lawValues;

    /// <summary>The plant's coefficients, then its inputs, then the cost's reference.</summary>
    private readonly double[] settingValues;

    private FusedLoop(SymbolicDynamics plant, SymbolicLaw law, Cost cost)
    {
        string[] manipulated = plant.Manipulated.Select(k => plant.Inputs[k]).Names();
        var feedback = manipulated.Zip(law.Inputs).ToDictionary();
        Expr[] openLoop = [.. plant.Expressions, cost.AsExpression()];
        var closedLoop = openLoop.Select(rate => rate.Substitute(feedback));
        string[] settingNames =
            [.. plant.Parameters.Names(), .. plant.Constants.Keys, .. plant.Inputs.Names(), .. cost.ReferenceNames];

        this.cost = cost;
        function = new CompiledFunction(new Tape(closedLoop, plant.States.Names(), law.Names, settingNames));
        lawValues = law.Values;
        settingValues = new double[settingNames.Length];
    }

    /// <summary>Null unless both the plant and the controller's law are expressions of the states alone.</summary>
    public static FusedLoop? TryCreate(Dynamics plant, IController controller, Cost cost)
    {
        if (plant is SymbolicDynamics { Outputs.Count: 0 } equations
            && controller is ModelBasedController { Symbolic: { } law })
        {
            return new FusedLoop(equations, law, cost);
        }

        return null;
    }

    /// <summary>Takes up what an event may have changed.</summary>
    public void Update(Setting setting)
    {
        int inputStart = setting.Coefficients.Length;
        int referenceStart = inputStart + setting.Input.Length;
        setting.Coefficients.CopyTo(settingValues, 0);
        setting.Input.CopyTo(settingValues, inputStart);
        cost.CopyReferenceTo(settingValues.AsSpan(referenceStart));
    }

    /// <summary>The plant's rate, then the rate of the cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rate(ReadOnlySpan<double> y, Span<double> rate) => function.Evaluate(y, lawValues, settingValues, rate);
}
