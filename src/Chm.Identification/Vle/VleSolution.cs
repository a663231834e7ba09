namespace Chm.Identification.Vle;

/// <summary>A hybrid activity model with the settings that gave it.</summary>
/// <param name="Model">The mixture of families plus the residual.</param>
/// <param name="Lambda">The penalty on the residual.</param>
/// <param name="PressureWeight">The weight of an error in ln P against one in y.</param>
/// <param name="Objective">The sum of squared errors plus the penalty.</param>
/// <param name="ResidualNorm">The residual's kernel norm.</param>
/// <param name="Surprise">See <see cref="LinearisedProblem.Surprise"/>. Less is better.</param>
internal sealed record VleSolution(
    VleModel Model, double Lambda, double PressureWeight, double Objective, double ResidualNorm, double Surprise);
