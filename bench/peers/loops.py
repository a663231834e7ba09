"""The paper's closed loop in solve_ivp. The first 400 starts are timed, and the time is scaled to all of them."""
import json
import sys
import time

import numpy as np

import paper

starts = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
paper.close_loop(paper.true_law, starts[0])
began = time.perf_counter()
costs = [paper.close_loop(paper.true_law, start)[-1, 2] for start in starts[:400]]
print(json.dumps(dict(cost=np.mean(costs), seconds=(time.perf_counter() - began) * len(starts) / 400)))
