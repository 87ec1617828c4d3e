"""Times igraph's projection of a two-mode graph onto the targets of its edges."""
import json
import sys
import time

import igraph

task = json.load(sys.stdin)
targets = {target for _, target in task["edges"]}
types = [v in targets for v in range(len(task["names"]))]

began = time.perf_counter()
g = igraph.Graph(n=len(types), edges=task["edges"])
built = time.perf_counter()
projection = g.bipartite_projection(types=types, which=1, multiplicity=True)
ended = time.perf_counter()
json.dump({"seconds": ended - built, "withBuilding": ended - began, "edges": projection.ecount()}, sys.stdout)
