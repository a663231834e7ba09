"""Writes trajectory.json: a noisy log and its least-squares fit with standard errors, by SciPy. Run it in this folder.

    x' = (gain·u(t − dead_time) − x − x³)/tau, hidden and at rest at first;   y' = x − y, read with noise.
"""
import json

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, least_squares

ROWS, STEP, HOLD, NOISE = 240, 0.25, 16, 0.01
NAMES, TRUTH = ["gain", "tau", "dead_time"], [1.3, 2.0, 0.6]
rng = np.random.default_rng(1)
times = STEP * np.arange(ROWS)
levels = rng.uniform(-1, 1, ROWS // HOLD).round(3)


def simulate(unknowns):
    gain, tau, dead_time, y0 = unknowns
    state = [brentq(lambda x: gain * levels[0] - x - x**3, -9, 9, xtol=1e-15), y0]
    ends = [*(times[HOLD::HOLD] + dead_time), times[-1] + STEP]
    readings = []
    for start, end, u in zip([0, *ends], ends, levels):
        rate = lambda _, s: [(gain * u - s[0] - s[0] ** 3) / tau, s[0] - s[1]]
        run = solve_ivp(rate, (start, end), state, method="DOP853", rtol=1e-12, atol=1e-14, dense_output=True)
        readings += list(run.sol(times[(times >= start) & (times < end)])[1])
        state = run.y[:, -1]
    return np.array(readings)


y = (simulate([*TRUTH, 0.3]) + NOISE * rng.normal(size=ROWS)).round(5)
fit = least_squares(lambda unknowns: simulate(unknowns) - y, [*TRUTH, 0.3], jac="3-point", xtol=1e-12, ftol=1e-12)
covariance = 2 * fit.cost / (ROWS - len(fit.x)) * np.linalg.inv(fit.jac.T @ fit.jac)
errors = np.sqrt(np.diag(covariance))
result = {
    "log": {"t": list(times), "u": list(np.repeat(levels, HOLD)), "y": list(y)},
    "values": dict(zip(NAMES, fit.x)),
    "stderr": dict(zip(NAMES, errors)),
    "tau_with_dead_time": covariance[1, 2] / (errors[1] * errors[2]),
}
with open("trajectory.json", "w") as file:
    print(json.dumps(result), file=file)
