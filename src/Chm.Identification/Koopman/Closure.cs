using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>Projects a hybrid model's lifted fields Dψ·f_k onto the span of [1, ψ], by least squares over a sample of states.</summary>
internal sealed class Closure
{
    private readonly Regressors full;
    private readonly double[][] points;
    private readonly Matrix lifted, slopes;

    public Closure(Regressors full, IEnumerable<double[]> sample)
    {
        var basis = full.Basis;
        var rows = sample.Select(x =>
        {
            double[] values = new double[basis.Count + basis.Slopes.Length];
            basis.ValuesAndSlopes.Evaluate(x, [], [], values);
            return VectorMath.AllFinite(values) ? (x, values) : throw NotFinite("basis", "a basis term", basis, x);
        }).ToList();
        (this.full, points) = (full, [.. rows.Select(row => row.x)]);
        lifted = Matrix.Build(basis.Count + 1, points.Length, (a, i) => a == 0 ? 1 : rows[i].values[a - 1]);
        slopes = Matrix.FromRows([.. rows.Select(row => row.values[basis.Count..])], basis.Slopes.Length);
    }

    public static IEnumerable<double[]> Region(Basis basis) => Halton.Points(Math.Max(2000, 20 * basis.Count), basis.States.Count).Select(point => basis.States.At(point));

    public BilinearModel Close(HybridModel model)
    {
        var basis = full.Basis;
        int terms = basis.Count, width = terms + 1;
        var targets = LiftFields(model);
        var generator = new Matrix(terms, full.Count);
        double[] gap = new double[terms], size = new double[terms];
        for (int k = 0; k < targets.Length; k++)
        {
            int skip = k == 0 ? model.Regressors.Offset : 0;
            var features = new Matrix(width - skip, points.Length, lifted.Data[(skip * points.Length)..]);
            var inverse = SymmetricEigen.PseudoInverse(features.Gram());

            // Each input counts as if spread evenly over its range.
            double weight = k == 0 ? 1 : Math.Pow(model.InputScale[k - 1] / basis.ScaleOf(model.Inputs[k - 1]), 2) / 3;
            for (int a = 0; a < terms; a++)
            {
                // The second pass refines the solution of the normal equations.
                var row = generator[a].Slice((k * width) + skip, width - skip);
                var remainder = targets[k][a];
                for (int pass = 0; pass < 2; pass++)
                {
                    double[] change = inverse.Times(features.Times(remainder));
                    VectorMath.Add(row, change, row);
                    VectorMath.Subtract(remainder, features.Combine(change), remainder);
                }

                if (k == 0 || model.Regressors.WithInputs)
                {
                    VectorMath.Add(row, model.Residual[a][((k * width) + skip - model.Regressors.Offset)..], row);
                }

                double[] closed = features.Combine(row);
                double missed = weight * VectorMath.Dot(remainder, remainder);
                (gap[a], size[a]) = (gap[a] + missed, size[a] + missed + (weight * VectorMath.Dot(closed, closed)));
            }
        }

        return new BilinearModel(full, generator, Relative(basis.StateTerms), Relative([.. Enumerable.Range(0, terms)]));

        double Relative(int[] rows) => Math.Sqrt(rows.Sum(a => gap[a]) / Math.Max(rows.Sum(a => size[a]), double.Epsilon));
    }

    private static InputException NotFinite(string key, string what, Basis basis, double[] x) =>
        InputException.At(key, $"{what} has no finite value at {Text.List(basis.States.Select((s, i) => $"{s.Name} = {Text.Number(x[i])}"))}. Narrow the states' ranges, or guard the expression with max(…).");

    private Matrix[] LiftFields(HybridModel model)
    {
        var basis = full.Basis;
        int n = model.StateCount;
        var targets = Enumerable.Range(0, model.InputCount + 1).Select(_ => new Matrix(basis.Count, points.Length)).ToArray();
        double[] fields = new double[n * targets.Length];
        for (int i = 0; i < points.Length; i++)
        {
            model.PhysicsFields(points[i], fields);
            if (!VectorMath.AllFinite(fields))
            {
                throw NotFinite("equations", "the model", basis, points[i]);
            }

            for (int k = 0; k < targets.Length; k++)
            {
                double scale = k == 0 ? 1 : basis.ScaleOf(model.Inputs[k - 1]);
                for (int e = 0; e < basis.Slopes.Length; e++)
                {
                    targets[k][basis.Slopes[e].Term, i] += slopes[i, e] * fields[(k * n) + basis.Slopes[e].State] * scale;
                }
            }
        }

        return targets;
    }
}
