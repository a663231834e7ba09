namespace Chm.Control;

/// <summary>What is known of the time to come: ramps under way, and a profile.</summary>
public interface IForecast
{
    /// <summary>
    /// Gives the targets and measured disturbances some time after the present step, without allocating.
    /// </summary>
    /// <param name="ahead">How long after the present step; not negative.</param>
    /// <param name="setpoint">
    /// On entry the present targets, one for each of the controller's signals. Those foreseen are overwritten.
    /// </param>
    /// <param name="input">On entry the present inputs. The measured disturbances foreseen are overwritten.</param>
    void Foresee(double ahead, Span<double> setpoint, Span<double> input);
}
