namespace Chm.Control;

/// <summary>
/// The weight on a step's length in the search for a steady state. Where the setpoint is out of reach, the curvature
/// that Gauss–Newton ignores may be as large as the miss, so the search starts with that much, and learns better.
/// </summary>
internal sealed class StepDamping
{
    /// <summary>The first damping, per half-range by which the setpoint is missed.</summary>
    public const double UsualCaution = 3;

    private const double NegligibleMiss = 1e-4;

    // A search is slow while each step keeps more than this share of the last one's length.
    private const double SlowShare = 0.5;

    // Damping changes by the first factor when the search is slow. That which swings have called for fades gently.
    private const double Change = 4, Fading = 0.9;

    private double mostCaution, caution, againstSwings, lastLength;

    public void Start(double firstCaution)
    {
        mostCaution = firstCaution;
        caution = firstCaution;
        againstSwings = 0;
        lastLength = double.PositiveInfinity;
    }

    public double At(double miss) => againstSwings + (miss > NegligibleMiss ? caution * miss : 0);

    /// <summary>Steps that swing back and forth, as at a fold, need more damping. Steps that crawl need less.</summary>
    public void Observe(double length, bool turnsBack)
    {
        bool isSlow = length > SlowShare * lastLength;
        lastLength = length;
        if (isSlow && turnsBack)
        {
            againstSwings = Math.Max(Change * againstSwings, SteadyStateQp.FreeStateWeight);
            caution = Math.Min(Change * caution, mostCaution);
            return;
        }

        againstSwings *= Fading;
        caution /= isSlow ? Change : 1;
    }
}
