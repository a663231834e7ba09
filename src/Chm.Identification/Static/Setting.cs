namespace Chm.Identification.Static;

/// <summary>The three ways in which physics constrains a static model.</summary>
public enum Setting
{
    /// <summary>Setting I: a fixed equation.</summary>
    Reference,

    /// <summary>Setting II: an equation that is linear in its parameters.</summary>
    Subspace,

    /// <summary>Setting III: a mixture over parameters that enter in any way.</summary>
    Manifold,
}
