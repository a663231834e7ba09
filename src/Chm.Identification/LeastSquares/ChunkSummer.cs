using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.LeastSquares;

/// <summary>Takes the <see cref="ErrorSums"/> of chunks, a block of rows at a time. It serves one thread.</summary>
internal sealed class ChunkSummer
{
    // A reading that settles a parameter by itself has a leverage of 1 and no error, and 0/0 must not count.
    private const double MostLeverage = 0.99;

    private readonly RowProblem problem;
    private readonly Probe probe;
    private readonly Stencil stencil;
    private readonly IRowModel model;

    /// <summary>For each signal, its predictions at each point of the stencil.</summary>
    private readonly Matrix[] values;

    // One signal's e and J, with a row of J for each parameter; and the scores, which are summed over the signals.
    private readonly double[] errors = new double[RowProblem.BlockRows];
    private readonly Matrix jacobian;
    private readonly Matrix scores;

    /// <summary>The number of rows in the block at hand.</summary>
    private int count;

    public ChunkSummer(RowProblem problem, Probe probe)
    {
        this.problem = problem;
        this.probe = probe;
        stencil = new Stencil(problem.Parameters, probe);
        model = problem.CreateModel();
        values = [.. probe.Weights.Select(_ => new Matrix(stencil.Points.Length, RowProblem.BlockRows))];
        jacobian = new Matrix(probe.Steps.Length, RowProblem.BlockRows);
        scores = new Matrix(probe.Steps.Length, RowProblem.BlockRows);
    }

    private Span<double> Errors => errors.AsSpan(0, count);

    public ErrorSums Sum(Chunk chunk)
    {
        var sums = new ErrorSums(probe) { Rows = chunk.Count };
        for (int first = 0; first < chunk.Count; first += RowProblem.BlockRows)
        {
            count = Math.Min(RowProblem.BlockRows, chunk.Count - first);
            model.Predict(chunk, first, count, stencil.Points, values);
            Array.Clear(scores.Data);
            for (int signal = 0; signal < problem.SignalCount; signal++)
            {
                var readings = chunk.Columns[problem.FirstSignal + signal].AsSpan(first, count);
                sums.Signals[signal] = sums.Signals[signal].Plus(Compare(values[signal], readings));
                AddProducts(probe.Weights[signal], sums);
            }

            Dense.AddProducts(scores, scores, count, sums.Scores);
        }

        sums.Curvature.MirrorLowerTriangle();
        sums.Scores.MirrorLowerTriangle();
        return sums;
    }

    /// <summary>Finds one signal's e and J, with no weight.</summary>
    private SignalSums Compare(Matrix predictions, ReadOnlySpan<double> readings)
    {
        var atPoint = predictions[0][..count];
        VectorMath.Subtract(atPoint, readings, Errors);
        for (int j = 1; j < predictions.Rows; j++)
        {
            VectorMath.Subtract(predictions[j][..count], atPoint, predictions[j][..count]);
        }

        bool isInformative = false;
        for (int k = 0; k < jacobian.Rows; k++)
        {
            var derivative = jacobian[k][..count];
            stencil.Differentiate(k, predictions, derivative);
            ClearNonFinite(derivative);
            isInformative |= VectorMath.Dot(derivative, derivative) > 0;
        }

        if (!VectorMath.AllFinite(readings))
        {
            return WithoutUnread(readings) with { IsInformative = isInformative };
        }

        return new SignalSums(count, VectorMath.Dot(Errors, Errors), VectorMath.Dot(readings, readings), isInformative);
    }

    /// <summary>At the very edge of the equations' domain, a row says nothing of a parameter.</summary>
    private static void ClearNonFinite(Span<double> derivative)
    {
        if (VectorMath.AllFinite(derivative))
        {
            return;
        }

        foreach (ref double value in derivative)
        {
            value = double.IsFinite(value) ? value : 0;
        }
    }

    /// <summary>Clears e and J on the rows that have no reading, and sums the others.</summary>
    private SignalSums WithoutUnread(ReadOnlySpan<double> readings)
    {
        SignalSums sums = default;
        for (int r = 0; r < count; r++)
        {
            if (double.IsFinite(readings[r]))
            {
                sums = sums.Plus(new SignalSums(1, errors[r] * errors[r], readings[r] * readings[r], false));
                continue;
            }

            errors[r] = 0;
            for (int k = 0; k < jacobian.Rows; k++)
            {
                jacobian[k, r] = 0;
            }
        }

        return sums;
    }

    private void AddProducts(double weight, ErrorSums sums)
    {
        VectorMath.Scale(Math.Sqrt(weight), Errors, Errors);
        for (int k = 0; k < jacobian.Rows; k++)
        {
            var derivative = jacobian[k][..count];
            VectorMath.Scale(Math.Sqrt(weight), derivative, derivative);
            sums.Slope[k] += VectorMath.Dot(derivative, Errors);
        }

        Dense.AddProducts(jacobian, jacobian, count, sums.Curvature);
        if (probe.InverseRoot is { } root)
        {
            UndoLeverage(root);
        }

        for (int k = 0; k < jacobian.Rows; k++)
        {
            VectorMath.AddProduct(jacobian[k][..count], Errors, scores[k][..count]);
        }
    }

    /// <summary>Makes each error what it would be if its reading were left out: e/(1 − h), with h = ‖R·J‖².</summary>
    private void UndoLeverage(Matrix root)
    {
        double[] leverage = new double[RowProblem.BlockRows];
        for (int i = 0; i < root.Rows; i++)
        {
            double[] along = jacobian.Combine(root[i]);
            VectorMath.AddProduct(along, along, leverage);
        }

        for (int r = 0; r < count; r++)
        {
            errors[r] /= 1 - Math.Min(leverage[r], MostLeverage);
        }
    }
}
