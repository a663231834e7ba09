namespace Chm.Core.Equations;

/// <summary>Writes an expression as a user would, with brackets only where precedence calls for them.</summary>
internal static class Printer
{
    // The most that a double always keeps, so that 0.1 is not shown with its rounding error.
    private const int Digits = 15;

    /// <summary>How tightly an expression holds together, loosest first.</summary>
    private enum Precedence
    {
        Sum,
        Product,
        Power,
        Atom,
    }

    public static string Print(Expr e) => e.Op switch
    {
        Op.Constant => Text.Number(e.Value, Digits),
        Op.Symbol => e.Name,
        Op.Add => $"{Print(e.Left!)} + {Print(e.Right!)}",
        Op.Subtract => $"{Print(e.Left!)} - {Operand(e.Right!, Precedence.Product)}",
        Op.Multiply => $"{Operand(e.Left!, Precedence.Product)}*{Operand(e.Right!, Precedence.Product)}",
        Op.Divide => $"{Operand(e.Left!, Precedence.Product)}/{Operand(e.Right!, Precedence.Power)}",
        Op.Power => $"{Operand(e.Left!, Precedence.Atom)}^{Operand(e.Right!, Precedence.Power)}",
        Op.Negate => $"-{Operand(e.Left!, Precedence.Product)}",
        Op.Min or Op.Max => $"{e.Op.FunctionName()}({Print(e.Left!)}, {Print(e.Right!)})",
        _ => $"{e.Op.FunctionName()}({Print(e.Left!)})",
    };

    private static string Operand(Expr e, Precedence needed) => PrecedenceOf(e) < needed ? $"({Print(e)})" : Print(e);

    private static Precedence PrecedenceOf(Expr e) => e.Op switch
    {
        Op.Add or Op.Subtract or Op.Negate => Precedence.Sum,
        Op.Constant when e.Value < 0 => Precedence.Sum,
        Op.Multiply or Op.Divide => Precedence.Product,
        Op.Power => Precedence.Power,
        _ => Precedence.Atom,
    };
}
