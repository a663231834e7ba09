using System.Numerics;
using Chm.Control;
using Chm.Core.Numerics;

namespace Chm.Tests.Control.Tuning;

/// <summary>Linearisations against transfer functions that were worked out by hand.</summary>
public sealed class LinearModelTests
{
    [Fact]
    public void ATankIsLinearisedAtItsSetpointInTheUsersUnits()
    {
        // At h = 4 the inflow is 1, and the outflow's slope is 1/8.
        var tank = Dynamics
            .Parse(
                [new State("h", 0, 20) { Measured = false }],
                [new Input("q", 0, 3)],
                Map(("h", "delay(q, 2) - sqrt(h)/2")))
            .WithOutputs(Map(("p", "10*h")));

        var model = LinearModel.Of(tank, Map(("p", 40.0)));

        Assert.True(model.IsSteady);
        Close.Absolute([4, 40, 1], [model.Point["h"], model.Point["p"], model.Point["q"]], 1e-3);
        Assert.Equal(["q", "q"], model.Drives);
        Assert.Equal([0, 2], model.DeadTimes);
        Close.Absolute([-0.125, 0, 1, 10, 0, 0], [.. model.A[0], .. model.B[0], .. model.C[0], .. model.D[0]], 1e-5);
        var channel = Assert.Single(model.Channels);
        Close.Relative([80, 8, 2], [channel.Gain, Assert.Single(channel.TimeConstants), channel.DeadTime], 1e-4);
        Close.Relative([0, 80 * (1 - Math.Exp(-1))], [channel.StepResponse(1.9), channel.StepResponse(10)], 1e-4);
        var expected = 80 * Complex.Exp(new Complex(0, -2)) / new Complex(1, 8);
        Close.Absolute(0, (channel.FrequencyResponse(1) - expected).Magnitude, 1e-3);
    }

    [Theory]
    [InlineData("x: (3*u - x)/5; y: u - y", 3, 0, new[] { 5.0 })]
    [InlineData("x: y - x; y: z - y; z: 2*u - z", 2, 0, new[] { 1.0, 1, 1 })]
    [InlineData("x: 4*y; y: (u - y)/2", 4, 1, new[] { 2.0 })]
    [InlineData("x: y; y: -3*u", -3, 2, new double[0])]
    [InlineData("x: x/2 + u", -2, 0, new[] { -2.0 })]
    [InlineData("x: -x; y: u - y", 0, 0, new double[0])]
    [InlineData("x: (y - x)/1e4; y: 1e3*(u - y)", 1, 0, new[] { 1e4, 1e-3 })]
    public void AChannelHasOnlyItsOwnModes(string equations, double gain, int integrators, double[] lags)
    {
        var channel = LinearModel.Of(Unit(equations)).Channels[0];

        Close.Absolute(gain, channel.Gain, 1e-6);
        Assert.Equal(integrators, channel.Integrators);
        Assert.Equal(lags, channel.TimeConstants, (a, b) => Math.Abs((a / b) - 1) < 1e-6);
    }

    [Fact]
    public void TwoFreeMassesOnASpringHaveADoubleIntegratorAndAnUndampedMode()
    {
        var model = LinearModel.Of(Unit("x: v; v: 0.7*(y - x); y: w; w: 0.3*(x - y) + u"));

        Close.Absolute([0, 0, 1, -1], [.. model.Poles.Select(pole => pole.Imaginary)], 1e-9);
        Assert.All(model.Poles, pole => Assert.Equal(0, pole.Real));
        Close.Absolute(0.7, model.Channels[0].Gain, 1e-6);
    }

    [Fact]
    public void TheResolventOfADenseMatrixSolvesItsEquation()
    {
        const int Order = 7;
        var random = new Random(1);
        var a = new Matrix(Order, Order, random.Vector(Order * Order));
        var c = new Matrix(2, Order, random.Vector(2 * Order));
        var s = new Complex(0.1, 0.7);

        var rows = new Resolvent(c, a).At(s);

        var products = rows.SelectMany(row => row.Select((entry, j) => (entry * s) - ComplexMatrices.Dot(row, a, j)));
        Assert.All(products.Zip(c.Data), pair => Close.Absolute(0, (pair.First - pair.Second).Magnitude, 1e-12));
    }

    [Fact]
    public void ASystemThatCannotRestIsLinearisedAtTheNominalPoint()
    {
        var model = LinearModel.Of(Unit("x: 3 + u + x^2/10; y: x - y"));

        Assert.False(model.IsSteady);
        Assert.All(model.Point.Values, value => Assert.Equal(0, value));
    }

    [Fact]
    public void ASystemWithNoInputStillHasPoles()
    {
        var model = LinearModel.Of(Unit("x: 0.5 - 2*x", inputs: ""));

        Assert.Empty(model.Channels);
        Close.Absolute([0.25, -2], [model.Point["x"], model.Poles[0].Real], 1e-6);
    }
}
