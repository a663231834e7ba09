using Chm.Control;
using Chm.Sim.Courses;

namespace Chm.Sim;

/// <summary>What events, ramps and the profile change as a run goes on. A new one stands before any event.</summary>
internal sealed class Setting : IForecast
{
    private readonly Dynamics system;
    private readonly IReadOnlyList<double> present;
    private readonly bool hasProfile;
    private readonly Course[] targetCourses;
    private readonly Course[] inputCourses;

    /// <summary>The time of the last <see cref="MoveTo"/>.</summary>
    private double time;

    /// <summary>The latest end of any course.</summary>
    private double movesUntil;

    /// <param name="system">The plant, or a model of it.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="present">Each signal's latest value, which the loop keeps up to date.</param>
    public Setting(Dynamics system, Schedule schedule, IReadOnlyList<double> present)
    {
        this.system = system;
        this.present = present;
        hasProfile = schedule.ProfileRows is not null;
        targetCourses = CoursesOf(system.Signals, schedule);
        inputCourses = CoursesOf(system.Inputs, schedule);
        Setpoint = new double[system.Signals.Count];
        Coefficients = new double[system.Coefficients.Length];
        Input = new double[system.InputCount];
        Reset(system.Coefficients);
    }

    /// <summary>Each signal's target, as a controller takes it: NaN where it has none.</summary>
    public double[] Setpoint { get; }

    /// <summary>The plant's parameters, then its constants.</summary>
    public double[] Coefficients { get; }

    /// <summary>All the inputs. Events and the profile set the measured disturbances, and the loop the rest.</summary>
    public double[] Input { get; }

    /// <summary>The time of the latest event, where a profile counts as one at time zero; NaN before any.</summary>
    public double EventTime { get; set; }

    /// <summary>Whether a ramp or the profile has yet to end.</summary>
    public bool IsMoving => time < movesUntil;

    public static bool CanHaveTarget(Variable signal) => signal is not State { PlantOnly: true };

    /// <summary>A signal's target where the nominal point is meant; NaN for one that merely follows the rest.</summary>
    public static double NominalTarget(Variable signal) =>
        signal is State { PlantOnly: false } ? signal.Nominal : double.NaN;

    public static Input[] Disturbances(Dynamics system) => [.. system.Inputs.Where(input => !input.Manipulated)];

    /// <summary>Goes back to no setpoint and the nominal inputs, on a plant with these coefficients.</summary>
    public void Reset(double[] coefficients)
    {
        Array.Fill(Setpoint, double.NaN);
        coefficients.CopyTo(Coefficients, 0);
        system.NominalInput.CopyTo(Input, 0);
        EventTime = hasProfile ? 0 : double.NaN;
        time = double.NegativeInfinity;
        movesUntil = Math.Max(Reset(targetCourses), Reset(inputCourses));
    }

    /// <summary>Sends a signal's target to a value, from one time on and over another.</summary>
    public void SetTarget(int signal, double value, double at, double over)
    {
        var course = targetCourses[signal];
        course.Follow(new Ramp(at, at + over, StartOfRamp(signal, at), value));
        Setpoint[signal] = course.ValueAt(at);
        movesUntil = Math.Max(movesUntil, at + over);
    }

    public void SetDisturbance(int input, double value, double at)
    {
        inputCourses[input].Follow(new Ramp(at, at, value, value));
        Input[input] = inputCourses[input].ValueAt(at);
    }

    /// <summary>Follows the ramps and the profile to a later time. True if that changed anything.</summary>
    public bool MoveTo(double later)
    {
        bool hasChanged = IsMoving && (Write(targetCourses, later, Setpoint) | Write(inputCourses, later, Input));
        time = later;
        return hasChanged;
    }

    public void Foresee(double ahead, Span<double> setpoint, Span<double> input)
    {
        Write(targetCourses, time + ahead, setpoint);
        Write(inputCourses, time + ahead, input);
    }

    private static Course[] CoursesOf(IReadOnlyList<Variable> variables, Schedule schedule)
    {
        var columns = schedule.ProfileRows?.ColumnsOf(variables) ?? new ProfileColumn?[variables.Count];
        return [.. columns.Select(column => new Course(column, schedule.Slack))];
    }

    /// <summary>Resets some courses, and returns the latest of their ends.</summary>
    private static double Reset(Course[] courses)
    {
        double end = double.NegativeInfinity;
        foreach (var course in courses)
        {
            course.Reset();
            end = Math.Max(end, course.End);
        }

        return end;
    }

    /// <summary>Writes the later values of the courses that are still under way. True if any differs.</summary>
    private bool Write(Course[] courses, double later, Span<double> values)
    {
        bool hasChanged = false;
        for (int i = 0; i < courses.Length; i++)
        {
            double value = time < courses[i].End ? courses[i].ValueAt(later) : double.NaN;
            if (!double.IsNaN(value) && value != values[i])
            {
                values[i] = value;
                hasChanged = true;
            }
        }

        return hasChanged;
    }

    /// <summary>The target in force; without one, where the signal is; and without a reading, nominal.</summary>
    private double StartOfRamp(int signal, double at)
    {
        double target = targetCourses[signal].ValueAt(at);
        if (!double.IsNaN(target))
        {
            return target;
        }

        return double.IsFinite(present[signal]) ? present[signal] : system.Signals[signal].Nominal;
    }
}
