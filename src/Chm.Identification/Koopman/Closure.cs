using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// Projects a hybrid model's lifted fields Dψ·f_k onto the span of [1, ψ], by least squares over a sample of states.
/// Field 0 is the drift, and field k is that of the k-th input.
/// </summary>
internal sealed class Closure
{
    private const int Drift = 0;

    // A sample of the region is dense, and has many more points than there are coefficients in a row.
    private const int FewestRegionPoints = 2000;
    private const int RegionPointsPerTerm = 20;

    /// <summary>The second pass refines the solution of the normal equations.</summary>
    private const int ProjectionPasses = 2;

    private readonly Regressors full;
    private readonly Basis basis;
    private readonly double[][] points;

    /// <summary>[1, ψ], with one column per point.</summary>
    private readonly Matrix lifted;

    /// <summary>The entries of Dψ, with one row per point.</summary>
    private readonly Matrix slopes;

    /// <param name="full">The full list of regressors.</param>
    /// <param name="states">The sample.</param>
    public Closure(Regressors full, IEnumerable<double[]> states)
    {
        this.full = full;
        basis = full.Basis;
        points = [.. states];
        lifted = new Matrix(basis.Count + 1, points.Length);
        slopes = new Matrix(points.Length, basis.Slopes.Length);
        LiftPoints();
    }

    /// <summary>A dense sample of the states' ranges.</summary>
    public static IEnumerable<double[]> Region(Basis basis)
    {
        int count = Math.Max(FewestRegionPoints, RegionPointsPerTerm * basis.Count);
        return Halton.Points(count, basis.States.Count).Select(fractions => basis.States.At(fractions));
    }

    public BilinearModel Close(HybridModel model)
    {
        var fields = LiftFields(model);
        var generator = new Matrix(basis.Count, full.Count);
        var misfit = new Misfit(basis.Count);
        for (int field = 0; field < fields.Length; field++)
        {
            CloseField(model, field, fields[field], generator, misfit);
        }

        double stateError = misfit.Worst(basis.StateTerms);
        double liftedError = misfit.Relative([.. Enumerable.Range(0, basis.Count)]);
        var closed = new BilinearModel(full, generator, stateError, liftedError);
        return model.Learned.Basis.Count == 0 ? closed : new(full, generator, SampledError(model, closed), liftedError);
    }

    /// <summary>The worst state's error with the inputs sampled too, as a residual may curve in them.</summary>
    private double SampledError(HybridModel model, BilinearModel closed)
    {
        var misfit = new Misfit(model.StateCount);
        double[] exact = new double[model.StateCount];
        double[] rate = new double[model.StateCount];
        double[][] fractions = Halton.Points(points.Length, model.StateCount + model.InputCount);
        for (int i = 0; i < points.Length; i++)
        {
            double[] input = model.Inputs.At(fractions[i][model.StateCount..]);
            model.Evaluate(points[i], input, exact);
            closed.Evaluate(points[i], input, rate);
            for (int s = 0; s < rate.Length; s++)
            {
                misfit.Add(s, 1 / Math.Pow(model.StateScale[s], 2), [exact[s] - rate[s]], [rate[s]]);
            }
        }

        return misfit.Worst([.. Enumerable.Range(0, model.StateCount)]);
    }

    /// <summary>Finds the coefficients of the features that best fit a target, and leaves what they miss.</summary>
    private static void Project(Matrix features, Matrix inverseGram, Span<double> target, Span<double> coefficients)
    {
        for (int pass = 0; pass < ProjectionPasses; pass++)
        {
            double[] change = inverseGram.Times(features.Times(target));
            VectorMath.Add(coefficients, change, coefficients);
            VectorMath.Subtract(target, features.Combine(change), target);
        }
    }

    /// <summary>Fills in one field's columns of the generator: the physics, projected, plus the residual.</summary>
    private void CloseField(HybridModel model, int field, Matrix physics, Matrix generator, Misfit misfit)
    {
        // The drift of a model that is not affine does without the constant.
        int firstFeature = field == Drift ? model.Lifted?.Regressors.Offset ?? 0 : 0;
        int featureCount = lifted.Rows - firstFeature;
        var features = new Matrix(featureCount, points.Length, lifted.Data[(firstFeature * points.Length)..]);
        var inverseGram = SymmetricEigen.PseudoInverse(features.Gram());

        int firstColumn = (field * lifted.Rows) + firstFeature;
        var residual = model.Lifted;
        double weight = WeightOf(model, field);
        for (int term = 0; term < basis.Count; term++)
        {
            var coefficients = generator[term].Slice(firstColumn, featureCount);
            var missed = physics[term];
            Project(features, inverseGram, missed, coefficients);
            if (residual is not null && (field == Drift || residual.Regressors.WithInputs))
            {
                var row = residual.Matrix[term][(firstColumn - residual.Regressors.Offset)..];
                VectorMath.Add(coefficients, row, coefficients);
            }

            misfit.Add(term, weight, missed, closed: features.Combine(coefficients));
        }
    }

    /// <summary>The mean square of what multiplies a field. Inputs count as spread evenly over their ranges.</summary>
    private double WeightOf(HybridModel model, int field)
    {
        if (field == Drift)
        {
            return 1;
        }

        var input = model.Inputs[field - 1];
        return Math.Pow(input.HalfRange / basis.ScaleOf(input), 2) / 3;
    }

    private void LiftPoints()
    {
        lifted[0].Fill(1);
        double[] values = new double[basis.Count + basis.Slopes.Length];
        for (int i = 0; i < points.Length; i++)
        {
            basis.ValuesAndSlopes.Evaluate(points[i], [], [], values);
            if (!VectorMath.AllFinite(values))
            {
                throw NotFinite("basis", "a basis term", points[i]);
            }

            for (int term = 0; term < basis.Count; term++)
            {
                lifted[term + 1, i] = values[term];
            }

            values.AsSpan(basis.Count).CopyTo(slopes[i]);
        }
    }

    /// <summary>Dψ·f_k without a lifted residual, for each field, per unit of scaled input: a row per term.</summary>
    private Matrix[] LiftFields(HybridModel model)
    {
        int fieldCount = model.InputCount + 1;
        Matrix[] result = [.. Enumerable.Range(0, fieldCount).Select(_ => new Matrix(basis.Count, points.Length))];
        var fields = new Matrix(fieldCount, model.StateCount);
        for (int i = 0; i < points.Length; i++)
        {
            AffinePart.Write(model, points[i], fields);
            if (!VectorMath.AllFinite(fields.Data))
            {
                throw NotFinite("equations", "the model", points[i]);
            }

            for (int field = 0; field < fieldCount; field++)
            {
                double scale = field == Drift ? 1 : basis.ScaleOf(model.Inputs[field - 1]);
                for (int e = 0; e < basis.Slopes.Length; e++)
                {
                    var (term, state) = basis.Slopes[e];
                    result[field][term, i] += slopes[i, e] * fields[field, state] * scale;
                }
            }
        }

        return result;
    }

    private InputException NotFinite(string key, string what, double[] point)
    {
        string where = Text.List(basis.States.Select((state, s) => $"{state.Name} = {Text.Number(point[s])}"));
        return InputException.At(
            key,
            $"{what} has no finite value at {where}. Narrow the states' ranges, or guard the expression with max(…).");
    }

    /// <summary>For each term, the sums of squares of what the closure misses of its rate, and of the whole.</summary>
    private sealed class Misfit(int termCount)
    {
        // A rate whose square is below this share of the largest one's is nothing but rounding.
        private const double Rounding = 1e-20;

        private readonly double[] gap = new double[termCount];
        private readonly double[] size = new double[termCount];

        /// <summary>What is missed is orthogonal to what is closed, so their squares add up to the whole.</summary>
        public void Add(int term, double weight, ReadOnlySpan<double> missed, ReadOnlySpan<double> closed)
        {
            double missedSquare = weight * VectorMath.Dot(missed, missed);
            double closedSquare = weight * VectorMath.Dot(closed, closed);
            gap[term] += missedSquare;
            size[term] = size[term] + missedSquare + closedSquare;
        }

        /// <summary>The largest error of any one term, so that a fast state cannot hide a slow one's.</summary>
        public double Worst(int[] terms)
        {
            double floor = Math.Max(Rounding * terms.Max(term => size[term]), double.Epsilon);
            return terms.Max(term => Math.Sqrt(gap[term] / Math.Max(size[term], floor)));
        }

        /// <summary>The RMS of what is missed of some terms' rates, relative to those rates.</summary>
        public double Relative(int[] terms)
        {
            double totalGap = terms.Sum(term => gap[term]);
            double totalSize = terms.Sum(term => size[term]);
            return Math.Sqrt(totalGap / Math.Max(totalSize, double.Epsilon));
        }
    }
}
