"""The exothermic reactor's reduced QP in NumPy, from sums that are streamed in blocks."""
import json
import sys

import numpy as np
import pandas as pd
from scipy import linalg, optimize

k, energy = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1).T
powers = np.array([(i, total - i) for total in (1, 2, 3) for i in range(total, -1, -1)])
m, terms = len(k), len(powers)
gram, cross, regressors, rows = np.zeros((m, m)), np.zeros((terms * (terms + 1), m)), np.zeros((terms + 1, terms + 1)), 0
data = pd.read_csv(sys.argv[1]).to_numpy()
for start in range(0, len(data), 2048):
    ca, t, tc, ca_dot, t_dot = data[start:start + 2048].T
    a, b = np.vander((ca - 0.5) / 0.1, 4, True), np.vander((t - 350) / 10, 4, True)
    i, j = powers.T
    z = np.column_stack([a[:, 0], a[:, i] * b[:, j]])
    slopes = i * a[:, i - 1] * b[:, j] / 0.1, j * a[:, i] * b[:, j - 1] / 10
    rate = np.exp(np.outer(1 / 350 - 1 / t, energy))
    rate *= np.outer(np.sqrt(0.5 * ca), k)
    errors = (1 - ca - ca_dot)[:, None] - rate, (350 - t + 50000 / 23900 * (tc - t) - t_dot)[:, None] + 50000 / 239 * rate

    # The Cholesky factor of the 2×2 metric makes the big product a symmetric one over states.
    l11 = np.sqrt(np.einsum("na,na->n", slopes[0], slopes[0]))
    l21 = np.einsum("na,na->n", *slopes) / l11
    l22 = np.sqrt(np.einsum("na,na->n", slopes[1], slopes[1]) - l21**2)
    for w in (l11[:, None] * errors[0] + l21[:, None] * errors[1], l22[:, None] * errors[1]):
        gram += w.T @ w
    for slope, error in zip(slopes, errors):
        cross += (slope[:, :, None] * z[:, None, :]).reshape(len(z), -1).T @ error
    regressors += z.T @ z
    rows += len(z)

spectrum, vectors = linalg.eigh(regressors)
rotated = vectors.T @ cross.reshape(terms, terms + 1, m)
objectives = []
for penalty in 10.0 ** np.arange(-5, 4):
    absorbed = (rotated / np.sqrt(spectrum + rows * penalty)[:, None]).reshape(-1, m)
    q = (gram - absorbed.T @ absorbed) / rows
    values, directions = linalg.eigh(q)
    weights = optimize.nnls(np.vstack([(directions * np.sqrt(values.clip(0))).T, np.ones(m)]), np.eye(m + 1)[m])[0]
    objectives.append(weights @ q @ weights / weights.sum() ** 2)
print(json.dumps(objectives))
