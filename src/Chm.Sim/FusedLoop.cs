using System.Runtime.CompilerServices;
using Chm.Control;
using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>A plant, a continuous law and the rate of cost as one compiled function, which spares the integrator three calls a stage.</summary>
internal sealed class FusedLoop : IOdeSystem
{
    private readonly CompiledFunction function;
    private readonly double[] law, setting;

    public FusedLoop(SymbolicDynamics plant, SymbolicLaw law)
    {
        Variable[] priced = [.. plant.States, .. plant.Manipulated.Select(k => plant.Inputs[k])];
        Expr[] rates = [.. plant.Expressions, Expr.Sum([.. priced.Select(v => Expr.Apply(Op.Power, (Expr.Symbol(v.Name) - Expr.Symbol("#ref " + v.Name)) * (1 / v.HalfRange), 2))])];
        var inputs = priced[plant.StateCount..].Names().Zip(law.Inputs).ToDictionary();
        string[] names = [.. plant.Parameters.Names(), .. plant.Constants.Keys, .. plant.Inputs.Names(), .. plant.States.Names().Concat(plant.Inputs.Names()).Select(name => "#ref " + name)];
        (function, this.law, setting) = (new CompiledFunction(new Tape(rates.Select(rate => rate.Substitute(inputs)), plant.States.Names(), law.Names, names)), law.Values, new double[names.Length]);
    }

    /// <summary>Takes up what an event may have changed.</summary>
    public void Update(double[] coefficients, double[] input, Reference reference)
    {
        coefficients.CopyTo(setting, 0);
        input.CopyTo(setting, coefficients.Length);
        reference.State.CopyTo(setting, coefficients.Length + input.Length);
        reference.Input.CopyTo(setting, setting.Length - input.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rate(ReadOnlySpan<double> y, Span<double> rate) => function.Evaluate(y, law, setting, rate);
}
