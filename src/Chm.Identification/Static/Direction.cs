namespace Chm.Identification.Static;

/// <summary>A way in which the physics can move: the function (h(x, To) − h(x, From))·Scale.</summary>
internal sealed record Direction(double[] From, double[] To, double Scale)
{
    public double ValueAt(Relation relation, double[] x) =>
        Scale * (relation.Evaluate(x, To) - relation.Evaluate(x, From));
}
