"""Writes independent.json: answers from SciPy, CVXOPT and scikit-learn that the tests compare with.

Run it in this folder with a Python that has those packages. The paper-*.csv files beside it come from a
separate NumPy implementation of the paper's studies.
"""
import json

import cvxopt
import numpy as np
from scipy import integrate, linalg, optimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern

rng = np.random.default_rng(1)
cvxopt.solvers.options.update(show_progress=False, abstol=1e-12, reltol=1e-12, feastol=1e-12)


def cvxopt_qp(*matrices):
    return np.array(cvxopt.solvers.qp(*map(cvxopt.matrix, matrices))["x"]).ravel()


def riccati(n, m, spread):
    """States are rescaled over `spread` decades, which makes the equation ill-conditioned."""
    d = np.logspace(0, spread, n)
    a = rng.normal(size=(n, n)) * d[:, None] / d
    b = rng.normal(size=(n, m)) * d[:, None]
    q, r = np.eye(n), np.diag(np.logspace(-spread, 0, m))
    return dict(a=a, b=b, q=q, r=r, continuous=linalg.solve_continuous_are(a, b, q, r),
                discrete=linalg.solve_discrete_are(a, b, q, r), exponential=linalg.expm(0.7 * a))


def box(n, decades):
    """The Hessian's condition number is 10^decades."""
    root = np.logspace(0, -decades / 2, n)[:, None] * linalg.qr(rng.normal(size=(n, n)))[0]
    target = root @ rng.normal(size=n) * 2
    x = optimize.lsq_linear(root, target, bounds=(-1, 1), method="bvls", tol=1e-15).x
    return dict(h=root.T @ root, g=-root.T @ target, x=x)


def simplex(members, rank):
    points = rng.normal(size=(members, rank)) + 1.5
    q = points @ points.T
    b = cvxopt_qp(q, np.zeros(members), -np.eye(members), np.zeros(members), np.ones((1, members)), np.ones(1))
    return dict(q=q, objective=b @ q @ b)


def mpc(x0, previous):
    """x1' = x2, x2' = x1 + u, with |u| <= 1, |du/dt| <= 4 and, softly, x2 >= -0.3."""
    step, horizon = 0.1, 15
    ab = linalg.expm(step * np.array([[0, 1, 0], [1, 0, 1], [0, 0, 0.0]]))
    a, b = ab[:2, :2], ab[:2, 2:]
    free = np.concatenate([np.linalg.matrix_power(a, k + 1) @ x0 for k in range(horizon)])
    forced = np.block([[np.linalg.matrix_power(a, k - j) @ b if j <= k else 0 * b for j in range(horizon)]
                       for k in range(horizon)])
    weights = linalg.block_diag(*[np.eye(2)] * (horizon - 1), linalg.solve_discrete_are(a, b, np.eye(2), np.eye(1)))
    eye, zero = np.eye(horizon), np.zeros((horizon, horizon))
    change, ones = eye - np.eye(horizon, k=-1), np.ones(horizon)
    rows = np.block([[eye, zero], [-eye, zero], [change, zero], [-change, zero], [-forced[1::2], -1e-3 * eye]])
    bounds = np.r_[ones, ones, 0.4 + previous * eye[0], 0.4 - previous * eye[0], 0.3 + free[1::2]]
    hessian = linalg.block_diag(forced.T @ weights @ forced + eye, eye)
    plan = cvxopt_qp(hessian, np.r_[forced.T @ weights @ free, 0 * ones], rows, bounds)
    return dict(x=x0, previous=previous, plan=plan[:horizon])


def ode(rate, start, end):
    times = np.linspace(0, end, 11)
    return dict(t=times, y=integrate.solve_ivp(rate, (0, end), start, "Radau", times, rtol=1e-12, atol=1e-14).y.T)


def igniting(_, y):
    rate = np.exp(-8750 * (1 / y[1] - 1 / 350)) * y[0]
    return [1 - y[0] - rate, 350 - y[1] + 50000 / 239 * rate + 50000 / 23900 * (310 - y[1])]


def kernel(name, covariance):
    """The residual about the physics a + b, with gamma 2 and lambda 0.01."""
    points = np.random.default_rng(2)
    x, probe = points.uniform(size=(40, 2)), points.uniform(-0.2, 1.2, size=(5, 2))
    y = x.sum(1) + np.sin(4 * x[:, 0]) * x[:, 1] + 0.05 * points.normal(size=40)
    fit = lambda rows: GaussianProcessRegressor(covariance, alpha=0.01, optimizer=None).fit(x[rows], (y - x.sum(1))[rows])
    mean, deviation = fit(np.arange(40)).predict(probe, return_std=True)
    misses = [fit(np.arange(40) != i).predict(x[i:i + 1])[0] + x[i].sum() - y[i] for i in range(40)]
    return dict(type=name, x=x.T, y=y, probe=probe, mean=mean + probe.sum(1), deviation=deviation,
                leave_one_out=np.sqrt(np.mean(np.square(misses))))


answers = dict(
    riccati=[riccati(*case) for case in [(1, 1, 0), (3, 1, 0), (5, 2, 0), (4, 2, 3), (6, 3, 4)]],
    box=[box(*case) for case in [(3, 1), (10, 4), (12, 8), (12, 11)]],
    simplex=[simplex(*case) for case in [(5, 5), (20, 3), (15, 8)]],
    mpc=[mpc(np.array(x), previous) for x, previous in [([0.8, 0.0], 0.0), ([0.6, -0.25], -0.5), ([0.5, -0.7], 0.2)]],
    igniting=ode(igniting, [0.5, 352], 3),
    van_der_pol=ode(lambda _, y: [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]], [2, 0], 1000),
    kernel=[kernel("gaussian", RBF(0.5))] + [kernel(f"matern{int(2 * nu)}2", Matern(0.5, nu=nu)) for nu in (0.5, 1.5, 2.5)],
)
with open("independent.json", "w") as file:
    file.write("{\n" + ",\n".join(f'"{key}": {json.dumps(value, default=np.ndarray.tolist)}' for key, value in answers.items()) + "\n}\n")
