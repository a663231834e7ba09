using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

// The model as a system. A convex fit's is a mixture plus a lifted residual, with no dead times, so Rate and Jacobian
// do its work. A trajectory fit's is one member plus a learned residual, so DrivenRate and RateSlopes do.
public sealed partial class HybridModel
{
    internal override void Rate(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> rate)
    {
        if (Lifted is null)
        {
            Span<double> drives = stackalloc double[DriveCount];
            WriteDrivesAtRest(u, drives);
            DrivenRate(x, drives, p, rate);
            return;
        }

        Span<double> memberRate = stackalloc double[StateCount];
        Lifted.Regressors.StateField.Rate(x, u, Lifted.StateRows.Data, rate);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Rate(x, u, memberCoefficients[j], memberRate);
            for (int s = 0; s < memberRate.Length; s++)
            {
                rate[s] += weights[j] * memberRate[s];
            }
        }
    }

    internal override void Jacobian(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> jacobian)
    {
        if (Lifted is null)
        {
            JacobianAtRest(x, u, jacobian);
            return;
        }

        Span<double> memberJacobian = stackalloc double[StateCount * (StateCount + InputCount)];
        Lifted.Regressors.StateField.Jacobian(x, u, Lifted.StateRows.Data, jacobian);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Jacobian(x, u, memberCoefficients[j], memberJacobian);
            VectorMath.AddScaled(weights[j], memberJacobian, jacobian[..memberJacobian.Length]);
        }
    }

    internal override void DrivenRate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> rate)
    {
        if (Lifted is not null)
        {
            Rate(x, drives[..InputCount], p, rate);
            return;
        }

        Family.DrivenRate(x, drives, MeanCoefficients, rate);
        Learned.AddTo(x[..StateCount], drives, rate);
    }

    internal override void RateSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes)
    {
        if (Lifted is not null)
        {
            Jacobian(x, drives, p, slopes);
            return;
        }

        Span<double> withParameters = stackalloc double[StateCount * Family.SlopeWidth];
        Span<double> byResidual = stackalloc double[Learned.Basis.Count];
        Family.RateSlopes(x, drives, MeanCoefficients, withParameters);
        Learned.AddSlopesTo(x[..StateCount], drives, withParameters, byResidual);
        DropParameters(withParameters, slopes);
    }

    internal override void Observe(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> outputs) =>
        Family.Observe(x, drives, MeanCoefficients, outputs);

    internal override void OutputSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes)
    {
        Span<double> withParameters = stackalloc double[Outputs.Count * Family.SlopeWidth];
        Family.OutputSlopes(x, drives, MeanCoefficients, withParameters);
        DropParameters(withParameters, slopes);
    }

    internal override NonAffineTerm? FindNonAffineTerm() => Family.FindNonAffineTerm();

    /// <summary>The input-affine split of the mixture alone.</summary>
    internal void PhysicsFields(ReadOnlySpan<double> x, Span<double> fields)
    {
        Span<double> memberFields = stackalloc double[fields.Length];
        fields.Clear();
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Fields(x, memberCoefficients[j], memberFields);
            VectorMath.AddScaled(weights[j], memberFields, fields);
        }
    }

    /// <summary>A model has no parameters left, so its rows of slopes end before its family's do.</summary>
    private void DropParameters(ReadOnlySpan<double> family, Span<double> slopes)
    {
        for (int row = 0; row < family.Length / Family.SlopeWidth; row++)
        {
            family.Slice(row * Family.SlopeWidth, SlopeWidth).CopyTo(slopes[(row * SlopeWidth)..]);
        }
    }

    /// <summary>At rest an input acts through all its delayed copies at once, so their slopes add up.</summary>
    private void JacobianAtRest(ReadOnlySpan<double> x, ReadOnlySpan<double> u, Span<double> jacobian)
    {
        int width = StateCount + InputCount;
        Span<double> drives = stackalloc double[DriveCount];
        Span<double> slopes = stackalloc double[StateCount * SlopeWidth];
        WriteDrivesAtRest(u, drives);
        RateSlopes(x, drives, [], slopes);
        for (int s = 0; s < StateCount; s++)
        {
            var row = slopes.Slice(s * SlopeWidth, SlopeWidth);
            for (int delayed = 0; delayed < Delays.Count; delayed++)
            {
                row[StateCount + Delays[delayed].Input] += row[width + delayed];
            }

            row[..width].CopyTo(jacobian[(s * width)..]);
        }
    }
}
