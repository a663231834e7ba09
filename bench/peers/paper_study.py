"""The paper's reactor study with SciPy and Matplotlib: the fit, 100 closed loops, their CSV, and the figures that Chm draws."""
import base64
import json
import sys
from pathlib import Path

import matplotlib
import numpy as np

import paper

matplotlib.use("Agg")
import matplotlib.pyplot as plt

out = Path(sys.argv[2])
out.mkdir(exist_ok=True)
train, validate, members, starts = (paper.load(sys.argv[1], name) for name in ("train", "validate", "members", "starts"))
path = paper.solve_path(train, members)


def predict(data, weights, residual):
    return weights @ paper.member_rates(*data.T[:2], members) + residual @ paper.lift(*data.T[:2])


def hybrid_law(weights, residual, _):
    x, z = train.T[:2], paper.lift(*train.T[:2])
    drift = np.linalg.lstsq(z.T, predict(train, weights, residual).T, rcond=None)[0].T
    gain = np.linalg.lstsq(np.vstack([np.ones(len(train)), z]).T, paper.push(*x, *paper.fields(*x)[2:]).T, rcond=None)[0].T
    offset, slope = gain[:, 0], gain[:, 1:]

    def law(x1, x2):
        z = paper.lift(x1, x2)
        return paper.sontag(z @ drift @ z, z @ (offset + slope @ z))

    return law


laws = {"truth": paper.true_law, "hybrid-loose": hybrid_law(*path[0]), "hybrid-stiff": hybrid_law(*path[-1]), "no-control": lambda *_: 0.0}
runs = {name: np.array([paper.close_loop(law, start) for start in starts]) for name, law in laws.items()}
inputs = {name: [[law(*row[:2]) for row in run.tolist()] for run in runs[name]] for name, law in laws.items()}
t = np.linspace(0, 10, 101)
with open(out / "trajectories.csv", "w") as file:
    file.writelines(f"{name},{k},{t[i]},{row[0]},{row[1]},{inputs[name][k][i]}\n" for name in laws for k, run in enumerate(runs[name]) for i, row in enumerate(run.tolist()))

page = []


def figure(name, rows, columns, height, draw):
    canvas, axes = plt.subplots(rows, columns, figsize=(10.8, height), squeeze=False)
    for i, axis in enumerate(axes.ravel()):
        draw(i, axis)
        axis.set(xlabel="x", ylabel="y")
        axis.grid()
    canvas.savefig(out / f"{name}.png", dpi=100)
    page.append(f'<img src="data:image/png;base64,{base64.b64encode((out / f"{name}.png").read_bytes()).decode()}">')


names = list(laws)
actual, predicted = validate[:, 2:].T, [predict(validate, *path[k][:2])[[0, 3]] for k in (0, -1)]
errors = [[np.sqrt(6 * np.mean((predict(data, b, r) - paper.push(*data.T)) ** 2)) for data in (train, validate)] for b, r, _ in path]
first = [[*runs[name][0].T[:2], inputs[name][0], (paper.lift(*runs[name][0].T[:2]) ** 2).sum(0) / 2] for name in names]
figure("time-series", 2, 2, 5.9, lambda i, axis: [axis.plot(t, curves[i], label=name) for name, curves in zip(names, first)] + [axis.legend()])
figure("phase-portrait", 2, 2, 7.5, lambda i, axis: [axis.plot(runs[name][:, :, 0].T, runs[name][:, :, 1].T) for name in ("truth", names[i])])
figure("spread", 4, 2, 9.1, lambda i, axis: axis.plot(t, runs[names[i // 2]][:, :, i % 2].T))
figure("costs", 1, 1, 2.5, lambda _, axis: axis.boxplot([runs[name][:, -1, 2] for name in names], vert=False, labels=names))
figure("rates", 1, 2, 3.7, lambda i, axis: [axis.plot(actual[i], values[i], ".") for values in predicted])
figure("lambda-path", 1, 2, 3.5, lambda i, axis: axis.loglog(paper.LAMBDAS, [np.linalg.norm(r) for _, r, _ in path] if i else errors, "o-"))
figure("weights", 1, 1, 4.1, lambda _, axis: axis.scatter(*members.T, s=10 + 500 * path[0][0]))
(out / "report.html").write_text("\n".join(page))
print(json.dumps([runs[name][:, -1, 2].mean() for name in names]))
