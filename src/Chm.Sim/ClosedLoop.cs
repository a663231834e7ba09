using System.Reactive.Concurrency;
using System.Reactive.Linq;
using Chm.Control;

namespace Chm.Sim;

/// <summary>Runs one controller on a simulated plant.</summary>
public static class ClosedLoop
{
    /// <summary>
    /// The run as a cold stream, as fast as it computes. Each subscription runs it afresh, so subscribe one at a time,
    /// or publish it.
    /// </summary>
    /// <param name="plant">The plant.</param>
    /// <param name="controller">The controller.</param>
    /// <param name="start">The initial state.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="scheduler">Where the steps run. By default, on the thread that subscribes.</param>
    /// <returns>
    /// One sample for each step from 0 to the duration. A run that diverges ends early, on a sample that says so.
    /// </returns>
    public static IObservable<Sample> Run(
        Dynamics plant,
        IController controller,
        IReadOnlyList<double> start,
        Schedule schedule,
        IScheduler? scheduler = null)
    {
        schedule.Validate(plant);
        return Samples().ToObservable(scheduler ?? CurrentThreadScheduler.Instance);

        IEnumerable<Sample> Samples()
        {
            var loop = new Loop(plant, controller, schedule).Start([.. start]);
            for (long index = 0; loop.Step(index); index++)
            {
                yield return loop.Current.Copy();
            }
        }
    }
}
