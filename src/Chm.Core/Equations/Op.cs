namespace Chm.Core.Equations;

/// <summary>The kinds of node in an expression: two leaves, then the binary operations, then the unary ones.</summary>
internal enum Op
{
    Constant,
    Symbol,

    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,

    Negate,
    Exp,
    Ln,
    Log10,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tanh,

    /// <summary>1 above zero, 0 below, ½ at zero. Only derivatives of abs, min and max contain it.</summary>
    Step,
}
