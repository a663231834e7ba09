"""Writes loop.json: a sampled PI loop on a nonlinear plant with dead times, by SciPy. Run it in this folder."""
import json

import numpy as np
from scipy.integrate import solve_ivp

STEP, STEPS = 0.25, 80
KP, KI = 0.6, 0.35
SENSOR_DELAY, CHANGE_AT = 0.6, 11.13
times = STEP * np.arange(STEPS + 1)
inputs = []


def dead_time(t):
    return 0.37 if t < CHANGE_AT else 1.41


def target(t):
    return np.interp(t, [14, 16.5], [0.5, -0.2]) if t >= 1 else 0.0


def past(t):
    return inputs[int(np.clip(np.floor(t / STEP), 0, len(inputs) - 1))]


def output(x, t, present):
    return np.tanh(2 * x[1]) + 0.1 * present + 0.2 * (past(t - SENSOR_DELAY) if inputs else 0)


def advance(x, start):
    jumps = np.concatenate([times + 0.37, times + 1.41, [CHANGE_AT]])
    stops = np.unique([start, start + STEP, *jumps[(jumps > start) & (jumps < start + STEP)]])
    for a, b in zip(stops, stops[1:]):
        middle = (a + b) / 2
        u = past(middle - dead_time(middle))
        rate = lambda _, x: [-x[0] - x[0] ** 3 + u + 0.3 * u * u, 2 * (x[0] - x[1])]
        x = solve_ivp(rate, (a, b), x, method="DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    return x


x, integral, outputs = np.zeros(2), 0.0, []
for t in times:
    error = target(t) - output(x, t, inputs[-1] if inputs else 0)
    integral += STEP * error
    inputs.append(float(np.clip(KP * error + KI * integral, -1, 1)))
    outputs.append(float(output(x, t, inputs[-1])))
    x = advance(x, t)

with open("loop.json", "w") as file:
    json.dump({"u": inputs, "y": outputs}, file)
    file.write("\n")
