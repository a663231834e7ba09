using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// The mean rate of V over one step from a state, as a function of the move that is held over it. At a sample time of
/// 0 that is V̇. Errors and moves are in half-ranges from the target.
/// </summary>
/// <remarks>
/// The step is an exponential one, with the rates of the present state and the operating point's Jacobian. That is
/// exact for a linear plant.
/// </remarks>
internal sealed class LyapunovChange
{
    private readonly SontagDesign design;
    private readonly Sampling sampling;
    private readonly Dynamics model, frame;
    private readonly Linearization linear;
    private readonly LyapunovValue function;
    private readonly Matrix[] identity;

    // The target, and by how much the predictor's rate there exceeds the model's.
    private readonly double[] rateShift;
    private SteadyPoint target;
    private Matrix[] carriers;

    // The present state in the user's units, and [z; v].
    private readonly double[] x, point;
    private readonly double[] drives;

    // The states' change over the step (their rate, at a sample time of 0) under some move, and its slopes by the move.
    private readonly double[] change, linearizedMove;
    private readonly Matrix response;
    private bool isLinearized;

    private readonly double[] next, gradient;

    public LyapunovChange(SontagDesign design, Sampling sampling)
    {
        this.design = design;
        this.sampling = sampling;
        model = design.Setup.Model;
        frame = design.Setup.Frame;
        linear = Linearization.OfDrives(design.Setup.Predictor, frame, sampling.LeverDrives);
        function = new LyapunovValue(design, sampling);

        int n = frame.StateCount;
        int m = frame.Manipulated.Length;
        identity = [Matrix.Identity(n)];
        rateShift = new double[n];
        target = new SteadyPoint(model, frame);
        carriers = identity;
        x = new double[n];
        point = new double[sampling.Size + m];
        drives = new double[model.DriveCount];
        change = new double[n];
        linearizedMove = new double[m];
        response = new Matrix(n, m);
        next = new double[sampling.Size];
        gradient = new double[sampling.Size];
    }

    /// <summary>V at the present state.</summary>
    public double Value { get; private set; }

    public void Aim(SteadyPoint target, Regulator regulator)
    {
        this.target = target;
        carriers = sampling.Period > 0 ? regulator.Step.Carriers : identity;
        function.Aim(target, regulator);
        model.WriteDrivesAtRest(target.Input, drives);
        linear.RateAt(target.State, drives, design.Setup.Predictor.Coefficients);
        VectorMath.Subtract(linear.Rate, target.Drift, rateShift);
    }

    /// <summary>Takes up the present state. Past moves that it leaves out are at rest.</summary>
    public void MoveTo(ReadOnlySpan<double> state)
    {
        state[..x.Length].CopyTo(x);
        for (int s = 0; s < x.Length; s++)
        {
            point[s] = target.StateError(s, x[s]);
        }

        foreach (var past in sampling.Past)
        {
            point[past.Index] = past.Index < state.Length ? target.InputError(past.Input, state[past.Index]) : 0;
        }

        Value = function.At(point, gradient);
        isLinearized = false;
    }

    /// <summary>Returns the mean rate under a move, and writes its slope by each entry of the move.</summary>
    public double At(ReadOnlySpan<double> move, Span<double> slopes)
    {
        if (!isLinearized || !design.IsAffine)
        {
            Linearize(move);
        }

        for (int s = 0; s < x.Length; s++)
        {
            next[s] = change[s];
            for (int j = 0; j < move.Length; j++)
            {
                next[s] += response[s, j] * (move[j] - linearizedMove[j]);
            }
        }

        slopes.Clear();
        if (sampling.Period == 0)
        {
            SmallMatrices.AddTransposeTimes(1, response, gradient, slopes);
            return SmallMatrices.Dot(next, gradient);
        }

        return OverStep(move, slopes);
    }

    private double OverStep(ReadOnlySpan<double> move, Span<double> slopes)
    {
        for (int s = 0; s < x.Length; s++)
        {
            next[s] += point[s];
        }

        sampling.Age(point, move, next);
        double end = function.At(next, gradient);
        SmallMatrices.AddTransposeTimes(1 / sampling.Period, response, gradient, slopes);
        foreach (var past in sampling.Past)
        {
            slopes[past.Move] += past.Age == 1 ? gradient[past.Index] / sampling.Period : 0;
        }

        return (end - Value) / sampling.Period;
    }

    private void Linearize(ReadOnlySpan<double> move)
    {
        move.CopyTo(point.AsSpan(sampling.Size));
        move.CopyTo(linearizedMove);
        Array.Clear(change);
        Array.Clear(response.Data);
        for (int p = 0; p < carriers.Length; p++)
        {
            var levers = sampling.Levers[p];
            foreach (var (drive, input, source) in levers)
            {
                drives[drive] = target.InputAt(input, point[source]);
            }

            linear.At(x, drives, design.Setup.Predictor.Coefficients);
            AddPiece(carriers[p], levers);
        }

        isLinearized = true;
    }

    private void AddPiece(Matrix carrier, Lever[] levers)
    {
        for (int s = 0; s < x.Length; s++)
        {
            for (int i = 0; i < x.Length; i++)
            {
                change[s] += carrier[s, i] * (linear.Rate[i] - rateShift[i]);
                for (int j = 0; j < levers.Length; j++)
                {
                    int moved = levers[j].Source - sampling.Size;
                    if (moved >= 0)
                    {
                        response[s, moved] += carrier[s, i] * linear.B[i, j];
                    }
                }
            }
        }
    }
}
