using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Lin and Sontag's law for an input that is held over a step, or that does not enter affinely.</summary>
/// <remarks>
/// The formula's input v = −k·b is the one that minimises V̇ + ‖v‖²/2k. This law takes k from the formula, and
/// minimises the same sum within the bounds, with the mean rate of V over the step in place of V̇. So it cannot
/// overshoot, and tends to the formula as the step shrinks. If V would still not fall, k is raised until it does.
/// </remarks>
internal sealed class ImplicitSontagLaw : LyapunovLaw
{
    // V must fall by this share of ‖v‖²/2k, so that it never merely holds level. Each raise doubles k.
    private const double LeastFall = 0.05;
    private const int MostRaises = 16;

    // Newton's method on the move. Its curvature is a difference of slopes over a small move.
    private const int MostIterations = 12, MostHalvings = 12, MostSweeps = 30;
    private const double DifferenceStep = 1e-5;
    private const double RelativeTolerance = 1e-8;

    private readonly SontagDesign design;
    private readonly int[] manipulated;
    private readonly LyapunovChange change;

    // How far each input can go down and up from the target.
    private readonly double[] reachDown, reachUp;

    // The move so far, with the mean rate of V under it, and that rate's slopes and curvature.
    private readonly double[] move, slopes;
    private readonly Matrix curvature;
    private double rate;

    private readonly double[] trial, trialSlopes;

    public ImplicitSontagLaw(SontagDesign design, Sampling sampling)
        : base(design.Setup)
    {
        this.design = design;
        manipulated = design.Setup.Frame.Manipulated;
        change = new LyapunovChange(design, sampling);

        int m = manipulated.Length;
        reachDown = new double[m];
        reachUp = new double[m];
        move = new double[m];
        slopes = new double[m];
        curvature = new Matrix(m, m);
        trial = new double[m];
        trialSlopes = new double[m];
    }

    // Then the curvature is the same for every move, and one Newton step finds the minimum.
    private bool IsQuadratic => design.IsAffine && design.NeedsRiccati;

    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        bool falls = FallsAt(state);
        var conditions = falls || change.Value <= NegligibleValue ? default : ControlConditions.LyapunovViolated;
        for (int j = 0; j < move.Length; j++)
        {
            input[manipulated[j]] = Target.InputAt(manipulated[j], move[j]);
            bool isOnBound = move[j] == -reachDown[j] || move[j] == reachUp[j];
            conditions |= isOnBound ? ControlConditions.Saturated : default;
        }

        conditions |= double.IsFinite(rate) ? default : ControlConditions.NotConverged;
        return new LawOutcome(conditions, change.Value);
    }

    public override double ValueAt(ReadOnlySpan<double> state)
    {
        change.MoveTo(state);
        return change.Value;
    }

    public override bool FallsAt(ReadOnlySpan<double> state)
    {
        change.MoveTo(state);
        Array.Clear(move);
        rate = change.At(move, slopes);
        double authority = SquaredAuthority();
        if (authority > 0)
        {
            MinimiseUntilFalling(SontagFormula.GainAt(rate, authority));
        }

        return rate < 0;
    }

    protected override void Retarget(Regulator regulator)
    {
        change.Aim(Target, regulator);
        for (int j = 0; j < manipulated.Length; j++)
        {
            var input = design.Setup.Frame.Inputs[manipulated[j]];
            reachDown[j] = -Target.InputError(manipulated[j], input.Low);
            reachUp[j] = Target.InputError(manipulated[j], input.High);
        }
    }

    private double Reach(int j, double direction) => direction < 0 ? reachDown[j] : reachUp[j];

    // ‖b‖², with each input scaled by its reach against its slope.
    private double SquaredAuthority()
    {
        double sum = 0;
        for (int j = 0; j < slopes.Length; j++)
        {
            double authority = slopes[j] * Reach(j, -slopes[j]);
            sum += authority * authority;
        }

        return sum;
    }

    // ‖v‖²/2k, with each input scaled by its reach.
    private double Effort(double[] candidate, double gain)
    {
        double sum = 0;
        for (int j = 0; j < candidate.Length; j++)
        {
            double share = candidate[j] == 0 ? 0 : candidate[j] / Reach(j, candidate[j]);
            sum += share * share;
        }

        return sum == 0 ? 0 : sum / (2 * gain);
    }

    private void MinimiseUntilFalling(double gain)
    {
        MeasureCurvature();
        for (int raises = 0; raises <= MostRaises; raises++, gain *= 2)
        {
            if (!TryPropose(gain))
            {
                return;
            }

            Minimise(gain);
            if (rate <= -LeastFall * Effort(move, gain))
            {
                return;
            }
        }
    }

    // Newton's method, from a trial that has been proposed.
    private void Minimise(double gain)
    {
        for (int iterations = 1; TryDescend(gain) && !IsQuadratic; iterations++)
        {
            MeasureCurvature();
            if (iterations == MostIterations || !TryPropose(gain))
            {
                return;
            }
        }
    }

    private void MeasureCurvature()
    {
        for (int j = 0; j < move.Length; j++)
        {
            double step = move[j] + DifferenceStep < reachUp[j] ? DifferenceStep : -DifferenceStep;
            move.CopyTo(trial, 0);
            trial[j] += step;
            change.At(trial, trialSlopes);

            // Where the rate bends down, Newton's method would climb, so it goes by the slope alone.
            bool bendsUp = (trialSlopes[j] - slopes[j]) / step > 0;
            for (int i = 0; i < move.Length; i++)
            {
                curvature[j, i] = bendsUp ? (trialSlopes[i] - slopes[i]) / step : 0;
            }
        }
    }

    // Minimises the quadratic model into the trial, one input at a time, which keeps each to its own side's reach.
    // False if that is the present move.
    private bool TryPropose(double gain)
    {
        move.CopyTo(trial, 0);
        int sweeps = 0;
        while (sweeps < (move.Length == 1 ? 1 : MostSweeps) && Sweep(gain))
        {
            sweeps++;
        }

        return sweeps > 0;
    }

    private bool Sweep(double gain)
    {
        bool hasChanged = false;
        for (int j = 0; j < trial.Length; j++)
        {
            double slopeAtZero = slopes[j] - (curvature[j, j] * trial[j]);
            for (int i = 0; i < trial.Length; i++)
            {
                slopeAtZero += curvature[j, i] * (trial[i] - move[i]);
            }

            double reach = Reach(j, -slopeAtZero);
            double ease = gain * reach * reach;
            double best = Math.Clamp(-slopeAtZero * ease / (1 + (curvature[j, j] * ease)), -reachDown[j], reachUp[j]);
            hasChanged |= Math.Abs(best - trial[j]) > RelativeTolerance * Math.Abs(best);
            trial[j] = best;
        }

        return hasChanged;
    }

    // Takes the trial, or as much of it as lowers the sum. False if none of it does.
    private bool TryDescend(double gain)
    {
        double present = rate + Effort(move, gain);
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            double trialRate = change.At(trial, trialSlopes);
            if (trialRate + Effort(trial, gain) <= present)
            {
                rate = trialRate;
                trial.CopyTo(move, 0);
                trialSlopes.CopyTo(slopes, 0);
                return true;
            }

            for (int j = 0; j < trial.Length; j++)
            {
                trial[j] = (trial[j] + move[j]) / 2;
            }
        }

        return false;
    }
}
