"""Each job runs Chm and its peer, asserts that their answers agree, and yields rows of the table."""
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
WORK = Path(sys.argv[1]).resolve()
SCENARIOS = ROOT / "scenarios"
BACKENDS = {"managed": "managed", "OpenBLAS": "libopenblas.so.0"}


def process(command, repeats=1, **environment):
    """The least wall time of a whole process, its peak memory in MB, and its output."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], env=os.environ | environment, capture_output=True, text=True)
        runs.append(time.perf_counter() - start)
        assert done.returncode == 0, done.stderr
    return min(runs), int(done.stderr.split()[-1]) / 1024, done.stdout


def chm(*arguments, repeats=3, **environment):
    seconds, memory, _ = process([WORK / "tool/chm", *arguments, "--out", WORK / "out"], repeats, **environment)
    return seconds, memory, json.loads((WORK / "out/summary.json").read_text())


def peer(name, *arguments, repeats=1):
    seconds, memory, output = process([sys.executable, ROOT / f"bench/peers/{name}.py", *arguments], repeats)
    return seconds, memory, json.loads(output)


def kernel(*arguments, **environment):
    return json.loads(process(["dotnet", WORK / "kernels/Chm.Bench.dll", SCENARIOS, WORK, *arguments], **environment)[2].splitlines()[-1])


def by_hand(*arguments):
    return json.loads(process([WORK / "by-hand", *arguments])[2])


def fastest(*contenders):
    """Takes turns three times and keeps each one's best, so that a busy spell of the machine favours neither."""
    rounds = [[contender() for contender in contenders] for _ in range(3)]
    return [min(results, key=lambda result: result["seconds"]) for results in zip(*rounds)]


def table(name, header, make):
    """Data files are made once, from a fixed seed."""
    if not (WORK / name).exists():
        np.savetxt(WORK / "partial", np.column_stack(make(np.random.default_rng(1))), "%.10g", ",", header=header, comments="")
        (WORK / "partial").rename(WORK / name)
    return WORK / name


def scenario(text):
    (WORK / "scenario.yaml").write_text(text)
    return WORK / "scenario.yaml"


def reactor(data, extra=""):
    """The exothermic reactor's scenario on other data, without its plant and loops."""
    text = (SCENARIOS / "exothermic-cstr/scenario.yaml").read_text()
    equations = text[text.index("  equations: &balances"):text.index("model:\n")].replace(" &balances", "")
    model = text[text.index("model:\n"):text.index("data:\n")].replace("  equations: *balances\n", equations)
    return scenario(text[:text.index("plant:\n")] + model + extra + f"data: {{train: {data}}}\n")


def koopman():
    def rows(n):
        def make(rng):
            ca, t, tc = rng.uniform([0.4, 340, 280], [0.6, 360, 320], (n, 3)).T
            rate = np.exp(-8750 * (1 / t - 1 / 350)) * ca
            return ca, t, tc, 1 - ca - rate, 350 - t + 50000 / 239 * rate + 50000 / 23900 * (tc - t)
        return table(f"rates-{n}.csv", "Ca,T,Tc,Ca_dot,T_dot", make)

    members = table("members.csv", "k,E", lambda rng: rng.uniform([0.5, 6000], [2, 12000], (100, 2)).T)
    keys = f"  members: {members}\n  lambda: [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100, 1000]\n"
    theirs, _, objectives = peer("koopman", rows(10**6), members, repeats=2)
    for label, blas in BACKENDS.items():
        ours, memory, summary = chm("fit", reactor(rows(10**6), keys), "--no-plots", CHM_BLAS=blas)
        np.testing.assert_allclose([p["objective"] for p in summary["models"]["hybrid"]["path"]], objectives, 1e-6)
        yield f"Koopman fit, 1e6 rows, {label}", f"{ours:.2f} s, {memory:.0f} MB", f"NumPy {theirs:.2f} s", f"{theirs / ours:.1f}× faster"
        more, memory, _ = chm("fit", reactor(rows(10**7), keys), "--no-plots", repeats=1, CHM_BLAS=blas)
        yield f"The same, 1e7 rows, {label}", f"{more:.1f} s, {memory:.0f} MB", "", f"{more / ours:.1f}× the time"


def logs():
    def fit(n):
        text = (SCENARIOS / "heater/scenario.yaml").read_text()
        return chm("fit", scenario(text[:text.index("data:\n")] + f"data: {{train: {{log: {{duration: {2 * n}, step: 2, hold: 240, noise: {{T1: 0.1, T2: 0.1}}}}}}}}"), "--no-plots", repeats=1)[:2]

    seconds, memory = fit(10**4)
    yield "Log fit with every default, 1e4 rows", f"{seconds:.1f} s, {memory:.0f} MB", "", ""
    for power in 5, 6:
        fewer_seconds, fewer_memory = seconds, memory
        seconds, memory = fit(10**power)
        growth = f"{seconds / fewer_seconds:.1f}× the time, {memory / fewer_memory:.1f}× the memory"
        yield f"The same, 1e{power} rows", f"{seconds:.1f} s, {memory:.0f} MB", "", growth


def fits():
    """The public records' scenarios are the tests' own, which have CHM_PUBLIC_DATA in place of that folder."""
    def row(name, path):
        seconds, memory, _ = chm("fit", path)
        return f"`chm fit` of `{name}`, with its report", f"{seconds:.1f} s, {memory:.0f} MB", "", ""

    for name in "chemostat", "ph", "valve-tank", "pendulum", "wood-berry", "exothermic-cstr":
        yield row(name, SCENARIOS / name / "scenario.yaml")
    data = os.environ.get("CHM_PUBLIC_DATA")
    for record in sorted((ROOT / "tests/Chm.Tests/Records").glob("*.yaml")):
        if data:
            yield row(record.stem, scenario(record.read_text().replace("CHM_PUBLIC_DATA/", f"{Path(data).resolve()}/")))
        else:
            print(f"Skipped {record.stem}: CHM_PUBLIC_DATA does not name the public measurements.", file=sys.stderr)


def path():
    ours, theirs = fastest(lambda: kernel("path"), lambda: peer("paper_path", SCENARIOS / "paper-cstr")[2])
    np.testing.assert_allclose(ours["objectives"], theirs["objectives"], 1e-4)
    yield "The paper's λ path, in process", f"{1e3 * ours['seconds']:.2f} ms", f"CVXOPT {1e3 * theirs['seconds']:.1f} ms", f"{theirs['seconds'] / ours['seconds']:.0f}× faster"


def kernels():
    def points(n):
        def make(rng):
            a, b = rng.uniform(size=(2, n))
            return a, b, a + b + np.sin(6 * a) * np.cos(4 * b) + 0.1 * rng.normal(size=n)
        return table(f"points-{n}.csv", "a,b,y", make)

    def fit(n, **options):
        model = f"{{output: y, equation: a + b, kernel: {{gamma: 10}}, lambda: {[10.0**k for k in range(-6, 6)]}}}"
        return chm("fit", scenario(f"{{kind: static, data: {{train: {points(n)}}}, models: {{m: {model}}}}}"), "--no-plots", **options)

    theirs, _, errors = peer("kernel", points(3000))
    for label, blas in BACKENDS.items():
        ours, _, summary = fit(3000, CHM_BLAS=blas)
        model = summary["models"]["m"]
        np.testing.assert_allclose([p["train_rmse"] for p in model["path"] if p["lambda"] == errors["lambda"]], [errors["train_rmse"]], 1e-6)
        np.testing.assert_allclose(model["cross_validation_rmse"], errors["cross_validation_rmse"], 0.01)
        yield f"Kernel fit, 3,000 points, 12 λ, {label}", f"{ours:.2f} s", f"scikit-learn {theirs:.1f} s", f"{theirs / ours:.0f}× faster"
        ours, memory, summary = fit(100_000, repeats=1, CHM_BLAS=blas)
        yield f"The same, 100,000 points, {label}", f"{ours:.1f} s, {memory:.0f} MB", "", f"error bound {summary['models']['m']['kernel']['approximation_bound']:.0e}"


def loops():
    starts = table("starts.csv", "x1,x2", lambda rng: rng.uniform(-0.25, 0.25, (2, 20_000)))
    ours, c, scipy = fastest(lambda: kernel("loops"), lambda: by_hand("loops", starts), lambda: peer("loops", starts)[2])
    np.testing.assert_allclose([ours["cost"], ours["first_costs"]], [c["cost"], scipy["cost"]], 1e-6)
    one, two = ours["seconds"]
    yield "20,000 closed loops, one thread", f"{one:.2f} s", f"SciPy {scipy['seconds']:.0f} s", f"{scipy['seconds'] / one:.0f}× faster"
    yield "The same", f"{one:.2f} s", f"C {c['seconds']:.2f} s", f"{one / c['seconds']:.1f}× its time"
    yield "The same, two threads", f"{two:.2f} s", "", f"{one / two:.1f}× faster than one"


def sontag():
    ours, c = fastest(lambda: kernel("sontag"), lambda: by_hand("step", WORK / "generator.txt"))
    np.testing.assert_allclose(ours["input"], c["input"], 1e-10)
    yield "One Lin–Sontag step", f"{1e9 * ours['seconds']:.0f} ns, {ours['bytes']} B", f"C {1e9 * c['seconds']:.0f} ns", f"{ours['seconds'] / c['seconds']:.1f}× its time"


def mpc():
    ours, theirs = fastest(lambda: kernel("mpc"), lambda: peer("mpc", WORK / "mpc.json")[2])
    assert theirs["gap"] < 1e-4, theirs
    times = "p50 {:.0f} µs, p99 {:.0f}, max {:.0f}".format(*(1e6 * t for t in ours["seconds"]))
    yield "One MPC step, bounds active", f"{times}, {ours['bytes']} B", f"CVXOPT {1e6 * theirs['seconds']:.0f} µs", f"{theirs['seconds'] / ours['seconds'][0]:.0f}× faster"


def study():
    theirs, _, costs = peer("paper_study", SCENARIOS / "paper-cstr", WORK / "peer-study", repeats=2)
    ours, _, summary = chm("run", SCENARIOS / "paper-cstr/scenario.yaml", repeats=5)
    np.testing.assert_allclose([c["cost"] for c in summary["controllers"].values()], costs, 1e-6)
    yield "The paper's study with its report", f"{ours:.2f} s", f"SciPy and Matplotlib {theirs:.2f} s", f"{theirs / ours:.1f}× faster"


def product():
    for label, blas in BACKENDS.items():
        rates = kernel("product", CHM_BLAS=blas)
        yield f"The big product, one thread, {label}", f"{rates['product']:.1f} GFLOP/s", f"FMA peak {rates['peak']:.1f}", f"{rates['product'] / rates['peak']:.0%} of peak"


def pacing():
    ours = kernel("pacing")
    yield "Lateness at 1 kHz", "p50 {:.1f} µs, p99 {:.0f} µs, {} B".format(*ours["paced"], ours["bytes"]), "`Observable.Interval` p50 {:.0f} µs, p99 {:.0f} µs".format(*ours["interval"]), ""


JOBS = [koopman, logs, fits, path, kernels, loops, sontag, mpc, study, product, pacing]
print("| Job | Chm | Peer | Ratio |\n|---|---|---|---|")
for job in JOBS:
    if job.__name__ in sys.argv[2:] or len(sys.argv) == 2:
        shutil.rmtree(WORK / "out", ignore_errors=True)
        for row in job():
            print("| " + " | ".join(row) + " |", flush=True)
