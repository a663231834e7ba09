"""Writes mpc.json: closed loops of a textbook MPC with three dead times and a limit on an output.

Run it in this folder with a Python that has NumPy, SciPy and CVXOPT. It predicts nothing ahead and exploits no
structure: the state holds the last seven values of both inputs, and every step solves one dense QP in the inputs.

    a' = -a + u(t - 0.25) + 0.5 v(t - 0.63),   b' = 0.8 a - 0.5 b - v(t - 0.3),   y = a + 2 b <= 0.55
"""
import json

import numpy as np
from cvxopt import matrix, solvers
from scipy import linalg

STEP, HORIZON, MEMORY, SIZE = 0.1, 30, 7, 16
A = np.array([[-1, 0], [0.8, -0.5]])
CHANNELS = [([1, 0], 0, 0.25), ([0.5, 0], 1, 0.63), ([0, -1], 1, 0.3)]  # Field, input and dead time.
C, Y_HALF_RANGE, LIMIT, LIMIT_WEIGHT = np.array([1, 2]), 2, 0.55, 1e6
R = np.diag([0.05, 2.0])

# No input shows within two whole steps. Limits, and the inputs' goals, are counted from there.
BLIND = 2
solvers.options.update(show_progress=False, abstol=1e-12, reltol=1e-12, feastol=1e-12)


def integral(time):
    return np.linalg.solve(A, linalg.expm(A * time) - np.eye(2))


def discretise():
    """z+ = F z + G w, for z = [a, b, w(k - 1), ..., w(k - 7)] and w = [u, v]."""
    f, g = np.zeros((SIZE, SIZE)), np.zeros((SIZE, 2))
    f[:2, :2], g[2:4], f[4:, 2:-2] = linalg.expm(A * STEP), np.eye(2), np.eye(2 * MEMORY - 2)
    for field, j, delay in CHANNELS:
        whole = int(delay / STEP + 1e-9)
        late = integral(STEP - (delay - whole * STEP))
        f[:2, 2 * whole + j] += late @ field
        f[:2, 2 * whole + 2 + j] += (integral(STEP) - late) @ field
    return f, g


F, G = discretise()
OUTPUT = np.concatenate([C, np.zeros(2 * MEMORY)])
Q = np.diag([0, 30] + [0] * 2 * MEMORY) + 0.5 * np.outer(OUTPUT, OUTPUT) / Y_HALF_RANGE**2
P = linalg.solve_discrete_are(F, G, Q, R)


def at_rest(y, b):
    """z and w at the steady state that has these y and b."""
    a = y - 2 * b
    v = 0.8 * a - 0.5 * b
    w = np.array([a - 0.5 * v, v])
    return np.concatenate([[a, b], np.tile(w, MEMORY)]), w


def plan(z, target):
    """The unknowns are the inputs, then a slack for each limit. The states are free + forced @ unknowns."""
    count = 3 * HORIZON
    hessian, gradient = np.zeros((count, count)), np.zeros(count)
    free, forced, rows, bounds = z, np.zeros((SIZE, count)), [], []
    for k in range(HORIZON + BLIND):
        free, forced = F @ free, F @ forced
        if k < HORIZON:
            inputs = slice(2 * k, 2 * k + 2)
            forced[:, inputs] += G
            cost = P if k == HORIZON - 1 else Q
            hessian += forced.T @ cost @ forced
            gradient += forced.T @ cost @ (free - at_rest(*target(k + 1))[0])
            hessian[inputs, inputs] += R
            gradient[inputs] -= R @ at_rest(*target(k + BLIND))[1]
        if k >= BLIND:
            slack = np.eye(count)[2 * HORIZON + k - BLIND]
            hessian += np.outer(slack, slack)
            rows.append(OUTPUT @ forced / Y_HALF_RANGE - slack / np.sqrt(LIMIT_WEIGHT))
            bounds.append((LIMIT - OUTPUT @ free) / Y_HALF_RANGE)
    box = np.eye(count)[:2 * HORIZON]
    problem = hessian, gradient, np.vstack([rows, box, -box]), np.concatenate([bounds, np.ones(4 * HORIZON)])
    answer = solvers.qp(*map(matrix, problem))
    assert answer["status"] == "optimal"
    return np.array(answer["x"]).ravel()[:2]


def run(target, count=40):
    z = np.concatenate([[0.6, -0.4], np.zeros(2 * MEMORY)])
    states, inputs = [], []
    for k in range(count):
        w = plan(z, lambda ahead: target(k + ahead))
        states.append([z[0], z[1], OUTPUT @ z])
        inputs.append(list(w))
        z = F @ z + G @ w
    assert abs(max(y for *_, y in states) - LIMIT) < 1e-4, "The limit must be met."
    return dict(signals=states, inputs=inputs, targets=[list(target(k)) for k in range(count + HORIZON + BLIND)])


def ramp(k):
    share = np.clip((k - 4) / 8, 0, 1)
    return 0.5 * share, 0.25 * share


with open("mpc.json", "w") as file:
    json.dump(dict(fixed=run(lambda k: (0.5, 0.25)), ramp=run(ramp)), file)
    file.write("\n")
