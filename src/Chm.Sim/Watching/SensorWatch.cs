using Chm.Sim.Links;

namespace Chm.Sim.Watching;

/// <summary>Puts one signal's readings through every test, and tells the journal when a verdict changes.</summary>
internal sealed class SensorWatch
{
    private readonly string name;
    private readonly DeviceJournal journal;
    private readonly SensorHabits habits;
    private readonly FreezeTest freeze;
    private readonly StuckTest stuck;
    private readonly DirectionTest direction;
    private readonly FitTest fit;
    private readonly bool hasModel;
    private bool startsAfresh = true;

    public SensorWatch(
        Dynamics system, int signal, ShadowModel model, double step, double? responseTime, DeviceJournal journal)
    {
        double range = 2 * system.Signals[signal].HalfRange;
        this.journal = journal;
        Signal = signal;
        name = system.Signals[signal].Name;
        hasModel = model.HasEquations;
        habits = new SensorHabits(range);
        var patience = new Patience(range, habits, step, model, responseTime);
        freeze = new FreezeTest(new Standstill(system, signal, model), habits, patience, hasModel);
        stuck = new StuckTest(new Standstill(system, signal, model), habits, patience, model.TimeScale);
        direction = new DirectionTest(signal, range, model, patience);
        fit = new FitTest(system, signal, model, habits, step);
    }

    public int Signal { get; }

    /// <inheritdoc cref="FreezeTest.IsGuard"/>
    public bool IsGuard
    {
        init => freeze.IsGuard = value;
    }

    /// <summary>Why the reading is not believed; null if it is.</summary>
    public string? Suspicion { get; private set; }

    /// <summary>A reading that repeats exactly may fail the test for noise first.</summary>
    private bool IsFrozen => freeze.HasFailed || (stuck.HasFailed && freeze.Since <= stuck.Since);

    /// <summary>Drops all that stands against the reading.</summary>
    public void Acquit() => startsAfresh |= Suspicion is not null;

    public void Judge(in Evidence step)
    {
        if (startsAfresh)
        {
            startsAfresh = false;
            freeze.Reset(step);
            stuck.Reset(step);
            direction.Reset(step);
        }

        habits.Learn(step.Reading);
        freeze.Judge(step);
        if (hasModel)
        {
            stuck.Judge(step);
            direction.Judge(step);
        }

        UpdateSuspicion();
        if (Suspicion is not null)
        {
            fit.Interrupt();
        }
        else if (hasModel)
        {
            JudgeFit(step);
        }
    }

    private void UpdateSuspicion()
    {
        if (!freeze.HasFailed && !stuck.HasFailed && !direction.HasFailed)
        {
            Suspicion = null;
        }
        else if (Suspicion is null)
        {
            Suspicion = Describe();
            journal.NoteSuspect(name, Suspicion, IsFrozen);
        }
    }

    private string Describe()
    {
        if (IsFrozen)
        {
            string since = Text.Number(freeze.Since, 8);
            return $"the reading of {name} is frozen: the inputs have not moved it since t = {since}";
        }

        return stuck.HasFailed
            ? $"the reading of {name} contradicts the model: it shows only noise, though an input went to its bound"
            : $"the reading of {name} contradicts the model: it has gone the wrong way against a saturated input";
    }

    private void JudgeFit(in Evidence step)
    {
        bool hadFailed = fit.HasFailed;
        fit.Judge(step.Time, step.Reading);
        if (fit.HasFailed && !hadFailed)
        {
            journal.NoteMisfit(name, fit.Error);
        }
        else if (hadFailed && !fit.HasFailed)
        {
            journal.Say($"the model fits {name} again");
        }
    }
}
