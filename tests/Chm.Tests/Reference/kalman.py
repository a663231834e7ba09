"""Writes kalman.json: a textbook extended Kalman filter's estimates on a reactor with an unmeasured concentration.

Run it in this folder with a Python that has NumPy and SciPy. It shares only its tuning with Chm's filter. It works in
the plant's own units, has Jacobians by complex step, takes the matrix exponential of the enlarged system, and corrects
with all of a step's readings at once, in Joseph's form.
"""
import json

import numpy as np
from scipy import integrate, linalg

STEP, BANDWIDTH = 0.05, 3.0

# The states are Ca, Cb and T. The last two are measured, and their equations each carry a constant disturbance.
NOMINAL = np.array([2.0, 1.0, 355.0])
HALF_RANGE = np.array([1.5, 0.8, 25.0])
NOISE = np.array([0.01, 0.5])
SENSORS = np.eye(5)[1:3]


def rate(x, flow, feed):
    ca, cb, temperature = x
    reaction = np.exp(0.05 * (temperature - 350)) * ca
    return np.array([
        flow * (5 - ca) - reaction - 0.3 * ca**2,
        reaction - (flow + 0.5) * cb,
        flow * (feed - temperature) + 4 * reaction,
    ])


def enlarged_rate(z, flow, feed):
    return np.concatenate([rate(z[:3], flow, feed) + [0, z[3], z[4]], [0, 0]])


def advance(z, flow, feed):
    path = integrate.solve_ivp(lambda _, y: enlarged_rate(y, flow, feed), (0, STEP), z, rtol=1e-12, atol=1e-12)
    return path.y[:, -1]


def tuning():
    """The first covariance, Q and R. The unmeasured state is given the sensors' mean noise, in half-ranges."""
    unmeasured = HALF_RANGE[0] * np.mean(NOISE / HALF_RANGE[1:])
    deviation = np.concatenate([[unmeasured], NOISE, BANDWIDTH * NOISE])
    process = (BANDWIDTH * STEP * deviation) ** 2
    first = np.concatenate([0.3 * HALF_RANGE, deviation[3:]]) ** 2
    return np.diag(first), np.diag(process), np.diag(NOISE**2 + 1e-3 * process[1:3])


def predict(z, p, q, flow, feed):
    jacobian = np.column_stack([enlarged_rate(z + 1e-30j * unit, flow, feed).imag / 1e-30 for unit in np.eye(5)])
    transition = linalg.expm(STEP * jacobian)
    return advance(z, flow, feed), transition @ p @ transition.T + q


def correct(z, p, r, reading):
    present = ~np.isnan(reading)
    h, r = SENSORS[present], r[np.ix_(present, present)]
    gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + r)
    kept = np.eye(5) - gain @ h
    return z + gain @ (reading[present] - h @ z), kept @ p @ kept.T + gain @ r @ gain.T


def run(count=60):
    """The plant starts far from nominal, and has disturbances that the filter does not know."""
    rng = np.random.default_rng(1)
    plant = np.array([3.0, 0.7, 345.0, 0.2, -6.0])
    p, q, r = tuning()
    z, flow, feed = None, 1.0, 345.0
    for k in range(count):
        reading = SENSORS @ plant + NOISE * rng.normal(size=2)
        if k % 7 == 3:
            reading[0] = np.nan
        if k % 11 == 10:
            reading[1] = np.nan

        if z is None:
            z = np.array([NOMINAL[0], *reading, 0, 0])
        else:
            z, p = predict(z, p, q, flow, feed)
        z, p = correct(z, p, r, reading)

        # A controller is told the flow that it set last, and the feed's temperature from now on.
        feed = 345.0 if k < 25 else 352.0
        readings = [None] + [None if np.isnan(value) else value for value in reading]
        yield dict(readings=readings, inputs=[flow, feed], state=list(z[:3]), disturbance=[0, *z[3:]])

        flow = 1 + 0.5 * np.sin(0.3 * k)
        plant = advance(plant, flow, feed)


with open("kalman.json", "w") as file:
    file.write("[\n" + ",\n".join(map(json.dumps, run())) + "\n]\n")
