"""The paper's λ path as it is printed: one 61-variable QP for each λ, in CVXOPT."""
import json
import sys
import timeit

import paper

data = paper.load(sys.argv[1], "train"), paper.load(sys.argv[1], "members")
objectives = [objective for _, _, objective in paper.solve_path(*data)]
print(json.dumps(dict(objectives=objectives, seconds=min(timeit.repeat(lambda: paper.solve_path(*data), number=1, repeat=20)))))
