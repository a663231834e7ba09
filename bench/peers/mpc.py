"""The QPs that Chm's MPC met, condensed onto the inputs and solved in CVXOPT. Only the solver's call is timed."""
import json
import sys
import time

import cvxopt
import numpy as np
from scipy.linalg import block_diag

cvxopt.solvers.options["show_progress"] = False
seconds, gap = [], 0
for step in json.load(open(sys.argv[1])):
    a, b, offsets, free, lower, upper = (np.array(step[key]) for key in ("a", "b", "offsets", "state", "lower", "upper"))
    horizon, n, m = b.shape
    forced, responses, drifts = np.zeros((n, horizon * m)), [], []
    for k in range(horizon):
        free, forced = a[k] @ free + offsets[k], a[k] @ forced
        forced[:, k * m:(k + 1) * m] = b[k]
        responses.append(forced)
        drifts.append(free)
    response, eye = np.vstack(responses), np.eye(horizon * m)
    weighted = response.T @ block_diag(np.eye(n * (horizon - 1)), step["terminal"])
    problem = [cvxopt.matrix(part) for part in (weighted @ response + eye, weighted @ np.concatenate(drifts), np.vstack([eye, -eye]), np.r_[np.tile(upper, horizon), -np.tile(lower, horizon)])]
    began = time.perf_counter()
    cvxopt.solvers.qp(*problem)
    seconds.append(time.perf_counter() - began)
    exact = cvxopt.solvers.qp(*problem, options=dict(show_progress=False, abstol=1e-11, reltol=1e-12))
    gap = max(gap, np.abs(np.ravel(exact["x"]) - step["plan"]).max())
print(json.dumps(dict(seconds=np.median(seconds), gap=gap)))
