"""Writes pid.json: the margins of sampled PID loops, from polynomials in NumPy and SciPy."""
import json
from pathlib import Path

import numpy as np
from scipy import linalg, optimize, signal


def channel(numerator, denominator, delay, h):
    """A held and sampled transfer function, as polynomials in 1/z (the modified z-transform)."""
    a, b, c, _ = signal.tf2ss(numerator, denominator)
    n = len(a)
    steps, rest = int(delay / h + 1e-9), delay - h * int(delay / h + 1e-9)

    def hold(t):
        e = linalg.expm(np.block([[a, b], [np.zeros((1, n + 1))]]) * t)
        return e[:n, :n], e[:n, n:]

    phi, whole = hold(h)
    newer = hold(h - rest)[1]
    top_newer, bottom = signal.ss2tf(phi, newer, c, [[0]])
    top_older, _ = signal.ss2tf(phi, whole - newer, c, [[0]])
    return np.r_[np.zeros(steps), np.r_[top_newer[0], 0] + np.r_[0, top_older[0]]], bottom


def controller(kp, ki, kd, h):
    """kp + ki·h/(1 − q) + kd·(1 − q)/(τ + h − τ·q), as polynomials in q = 1/z."""
    tau = abs(kd / kp) / 10
    q = np.polynomial.Polynomial([0, 1])
    lag, total = tau + h - tau * q, 1 - q if ki else q**0
    return ((kp * lag + kd * (1 - q)) * total + ki * h * lag).coef, (lag * total).coef


def margins(plant, gains, h):
    """For one or two loops, each with the other closed. The plant is rows of (numerator, denominator, delay)."""
    p = [[channel(*entry, h) for entry in row] for row in plant]
    c = [controller(*own, h) for own in gains]

    def at(fraction, w):
        q = np.exp(-1j * w * h)
        return np.polyval(fraction[0][::-1], q) / np.polyval(fraction[1][::-1], q)

    def loop_gain(i, w):
        seen = at(p[i][i], w)
        if len(c) == 2:
            j = 1 - i
            seen = seen - at(p[i][j], w) * at(p[j][i], w) * at(c[j], w) / (1 + at(p[j][j], w) * at(c[j], w))
        return seen * at(c[i], w)

    w = np.geomspace(1e-3, np.pi, 200_000) / h
    results = []
    for i in range(len(c)):
        def where(level):
            values = level(loop_gain(i, w[:-1]))
            brackets = np.flatnonzero(values[1:] * values[:-1] < 0)
            return [loop_gain(i, optimize.brentq(lambda x: level(loop_gain(i, x)), w[k], w[k + 1])) for k in brackets]

        factors = [-1 / l.real for l in where(np.imag) + [loop_gain(i, w[-1])] if l.real < 0]
        results.append({
            "max_sensitivity": np.abs(1 / (1 + loop_gain(i, w))).max(),
            "gain_margin": min(f for f in factors if f > 1),
            "lower_gain_margin": max([f for f in factors if f < 1], default=0),
            "phase_margin": min(abs(np.degrees(np.angle(-l))) for l in where(lambda l: np.abs(l) - 1)),
        })
    return results


def is_stable(entry, gains, h):
    """By the roots of one loop's characteristic polynomial."""
    (top, bottom), (c_top, c_bottom) = channel(*entry, h), controller(*gains, h)
    closed = np.polynomial.polynomial.polyadd(np.convolve(top, c_top), np.convolve(bottom, c_bottom))
    return bool(np.abs(np.roots(closed)).max() < 1)


HEATER = ([0.6], np.poly([-1 / 8, -1 / 120, -1 / 15]) * 8 * 120 * 15, 32)
UNSTABLE = ([1], [1, -1], 0.13)
RESONANT = ([1], [1, 0.04, 1], 0.3)
INTEGRATOR = ([-2], [1, 0], 1)
WOOD_BERRY = [[([12.8], [16.7, 1], 1), ([-18.9], [21, 1], 3)], [([6.6], [10.9, 1], 7), ([-19.4], [14.4, 1], 3)]]

# The plant, the step, and each loop's kp, ki and kd.
CASES = {
    "heater": ([[HEATER]], 5, [[3, 0.03, 50]]),
    "unstable": ([[UNSTABLE]], 0.05, [[3.5, 2, 0.2]]),
    "resonant": ([[RESONANT]], 0.1, [[0.6, 0.3, 1.2]]),
    "integrator": ([[INTEGRATOR]], 0.25, [[-0.2, -0.02, 0]]),
    "wood-berry": (WOOD_BERRY, 0.5, [[0.375, 0.045, 0], [-0.075, -0.0032, 0]]),
}

if __name__ == "__main__":
    answers = {}
    for name, (plant, h, gains) in CASES.items():
        answers[name] = {"step": h, "gains": gains, "margins": margins(plant, gains, h)}
        if len(gains) == 1:
            factors = [-1, 0.02, 0.1, 0.25, 0.5, 1, 2, 3, 5, 10, 100]
            answers[name]["factors"] = factors
            answers[name]["stable"] = [is_stable(plant[0][0], f * np.array(gains[0]), h) for f in factors]
    lines = [f"  {json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items()]
    Path(__file__).with_name("pid.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
