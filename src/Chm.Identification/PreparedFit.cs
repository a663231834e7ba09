namespace Chm.Identification;

/// <summary>A fit whose request is checked and whose data is open, but which has not run yet.</summary>
/// <typeparam name="TFit">What the fit returns.</typeparam>
public sealed class PreparedFit<TFit>
{
    private readonly Func<IReadOnlyList<string>> describe;
    private readonly Func<IReadOnlyList<Warning>> check;
    private readonly Func<TFit> fit;

    internal PreparedFit(Func<IReadOnlyList<string>> describe, Func<IReadOnlyList<Warning>> check, Func<TFit> fit)
    {
        this.describe = describe;
        this.check = check;
        this.fit = fit;
    }

    /// <summary>What was understood of the data, as lines for a person to read. Their wording may change.</summary>
    public IReadOnlyList<string> Describe() => describe();

    /// <summary>The faults that the data shows before any fit.</summary>
    public IReadOnlyList<Warning> Check() => check();

    /// <summary>Runs the fit.</summary>
    public TFit Fit() => fit();
}
