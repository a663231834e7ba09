"""The paper's reactor, its 61-variable QP and its closed loop, for the peers that share them."""
import numpy as np

LAMBDAS = 10.0 ** np.arange(-5, 4)


def load(folder, name):
    return np.loadtxt(f"{folder}/{name}.csv", delimiter=",", skiprows=1)


def lift(x1, x2):
    return np.array([x1, x1**2, x1**3, x2, x1 * x2, x1**2 * x2])


def push(x1, x2, f1, f2):
    """Dψ·f."""
    return np.array([f1, 2 * x1 * f1, 3 * x1**2 * f1, f2, x2 * f1 + x1 * f2, 2 * x1 * x2 * f1 + x1**2 * f2])


def member_rates(x1, x2, members):
    rate = members[:, :1] * x1 + members[:, 1:] * x1**2
    return push(x1, x2, -x1 / 4 - rate, -3 * x2 / 4 + rate)


def solve_path(train, members):
    """For each λ, the weights b, the residual R and the objective."""
    import cvxopt

    cvxopt.solvers.options.update(show_progress=False, abstol=1e-10, reltol=1e-9)
    x1, x2, *rates = train.T
    m, n = len(members), len(x1)
    design = np.hstack([member_rates(x1, x2, members).transpose(0, 2, 1).reshape(-1, m), np.kron(np.eye(6), lift(x1, x2).T)])
    target = push(x1, x2, *rates).ravel()
    gram, linear, is_weight = design.T @ design / n, -design.T @ target / n, np.arange(m + 36) < m
    constraints = [cvxopt.matrix(c) for c in (-np.eye(m, m + 36), np.zeros(m), 1.0 * is_weight[None], np.ones(1))]
    path = []
    for penalty in LAMBDAS:
        v = np.ravel(cvxopt.solvers.qp(cvxopt.matrix(gram + penalty * np.diag(~is_weight)), cvxopt.matrix(linear), *constraints)["x"])
        path.append((v[:m], v[m:].reshape(6, 6), np.sum((design @ v - target) ** 2) / n + penalty * v[m:] @ v[m:]))
    return path


def fields(x1, x2):
    rate = 9 * (1 + x1) / (4 * (3 + 2 * x1))
    return (3 - x1) / 4 - rate, -3 * (1 + x2) / 4 + rate, (3 - x1) / 4, -(1 + x2) / 4


def sontag(a, b):
    root, soft = (a * a + b**4) ** 0.5, 1 + (1 + b * b) ** 0.5
    return 0.0 if b == 0 else min(1, max(-1, -b**3 / ((root - a) * soft) if a < 0 else -(a + root) / (b * soft)))


def true_law(x1, x2):
    f1, f2, g1, g2 = fields(x1, x2)
    v1, v2 = x1 + 2 * x1**3 + 3 * x1**5 + x2 * x2 * (x1 + 2 * x1**3), x2 * (1 + x1**2 + x1**4)
    return sontag(v1 * f1 + v2 * f2, v1 * g1 + v2 * g2)


def close_loop(law, start):
    """Rows of x1, x2 and the cost so far, every 0.1 s."""
    from scipy.integrate import solve_ivp

    def rate(_, y):
        x1, x2, _ = y.tolist()
        (f1, f2, g1, g2), u = fields(x1, x2), law(x1, x2)
        return f1 + u * g1, f2 + u * g2, 16 * (x1 * x1 + x2 * x2) + u * u

    return solve_ivp(rate, (0, 10), [*start, 0], t_eval=np.linspace(0, 10, 101), rtol=1e-8, atol=2.5e-11).y.T
