"""Writes estimates.json: noisy tables, with the best parameters and their covariance by SciPy's least squares.

Run it in this folder with a Python that has SciPy.
"""
import json

import numpy as np
from scipy import linalg, optimize

rng = np.random.default_rng(1)


def solve(errors, start, low=-np.inf, high=np.inf):
    tolerances = dict(xtol=1e-15, ftol=1e-15, gtol=1e-15)
    return optimize.least_squares(errors, start, "3-point", (low, high), x_scale="jac", **tolerances)


def describe(fit, read):
    """`read` has a row for each signal, and says on which of the table's rows it has a reading."""
    j, e = fit.jac, fit.fun
    inverse = np.linalg.inv(j.T @ j)
    textbook = inverse * (e @ e) / (read.sum() - len(fit.x))
    leverage = np.einsum("ik,kl,il->i", j, inverse, j)
    scores = (j * (e / (1 - leverage))[:, None]).reshape(*read.shape, -1).sum(0)
    sandwich = inverse @ scores.T @ scores @ inverse
    ratios, vectors = linalg.eigh(sandwich, textbook)
    root = textbook @ vectors * np.sqrt(np.maximum(ratios, 1))
    covariance = root @ root.T
    stderr = np.sqrt(np.diag(covariance))
    return dict(value=fit.x, stderr=stderr, textbook=np.sqrt(np.diag(textbook)),
                correlation=covariance[0, 1] / stderr[0] / stderr[1])


def decay(k_high):
    """y = a exp(-k x), with noise in proportion."""
    x = np.linspace(0, 2, 30)
    y = 2 * np.exp(-1.3 * x) * (1 + 0.05 * rng.normal(size=30))
    fit = solve(lambda p: p[0] * np.exp(-p[1] * x) - y, [1, 0.5], [0.5, 0.1], [4, k_high])
    return dict(table=dict(x=x, y=y), **describe(fit, np.ones((1, 30), bool)))


def rates():
    """Two rates that share their parameters, of which one is ten times as noisy."""
    x, y, u = rng.uniform(-1, 1, size=(3, 60))
    model = lambda p: np.array([-p[0] * x + p[1] * y + u, -p[0] * np.exp(p[1] * x) * y])
    measured = model([0.7, 0.6]) + np.array([[0.01], [0.1]]) * rng.normal(size=(2, 60))
    noise = np.ones((2, 1))
    for _ in range(30):
        fit = solve(lambda p: ((model(p) - measured) / noise).ravel(), [1, 0.5])
        noise = np.sqrt(np.mean((model(fit.x) - measured) ** 2, axis=1, keepdims=True))
    table = dict(x=x, y=y, u=u, x_dot=measured[0], y_dot=measured[1])
    return dict(table=table, **describe(fit, np.ones((2, 60), bool)))


def bubble(energies, x, kelvin, pure, volume_ratio=1):
    """Wilson's y and ln P."""
    l12, l21 = (v * np.exp(-a / (8.314462618 * kelvin)) for a, v in zip(energies, [volume_ratio, 1 / volume_ratio]))
    d1, d2 = x + l12 * (1 - x), 1 - x + l21 * x
    gap = l12 / d1 - l21 / d2
    p1, p2 = pure[0] * x * np.exp((1 - x) * gap) / d1, pure[1] * (1 - x) * np.exp(-x * gap) / d2
    return np.array([p1 / (p1 + p2), np.log(p1 + p2)])


def valley():
    """Acetone and chloroform, which have two minima: the best of descents from a grid over the ranges."""
    x, y, t, p = np.loadtxt("../Fixtures/acetone-chloroform.csv", delimiter=",", skiprows=1).T
    pure = [10 ** (9.2184 - 1197.01 / (t - 45.09) - 3), 10 ** (8.96288 - 1106.904 / (t - 54.598) - 3)]
    errors = lambda a: (bubble(a, x, t, pure, 80.48 / 73.94) - [y, np.log(p)]).ravel()
    grid = np.linspace(-5000, 15000, 5)
    fit = min((solve(errors, [a, b], -6000, 16000) for a in grid for b in grid), key=lambda fit: fit.cost)
    return describe(fit, np.ones((2, len(x)), bool))


def wilson():
    """An isotherm at 330 K, with pure pressures of 50 and 20 kPa and equal volumes. Two rows have no y."""
    x = np.linspace(0.05, 0.95, 14)
    model = lambda energies: bubble(energies, x, 330, [50, 20])
    measured = model([1500, 4000]) + 0.003 * rng.normal(size=(2, 14))
    read = np.ones((2, 14), bool)
    read[0, [3, 9]] = False
    fit = solve(lambda p: ((model(p) - measured) * read).ravel(), [1000, 3000])
    table = dict(x=x, y=np.where(read[0], measured[0], None), T=330 + 0 * x, P=np.exp(measured[1]))
    return dict(table=table, **describe(fit, read))


answers = dict(decay=decay(10), bounded=decay(1), rates=rates(), wilson=wilson(), valley=valley())
with open("estimates.json", "w") as file:
    lines = (f'"{key}": {json.dumps(value, default=np.ndarray.tolist)}' for key, value in answers.items())
    file.write("{\n" + ",\n".join(lines) + "\n}\n")
