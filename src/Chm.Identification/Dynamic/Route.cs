namespace Chm.Identification.Dynamic;

/// <summary>Which fits a request runs.</summary>
internal enum Route
{
    /// <summary>The convex fit, on tables of derivatives.</summary>
    Derivatives,

    /// <summary>The convex fit gives the models. A trajectory fit of the physics diagnoses them.</summary>
    Convex,

    /// <summary>Both fits give a hybrid, and the held-out score decides.</summary>
    Both,

    /// <summary>The trajectory fit alone.</summary>
    Trajectory,
}
