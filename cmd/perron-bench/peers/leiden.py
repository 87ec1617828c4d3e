"""Times igraph's Leiden, two iterations, on a graph that is already in memory."""
import json
import random
import sys
import time

import igraph

task = json.load(sys.stdin)
g = igraph.Graph(n=len(task["graph"]["names"]), edges=task["graph"]["edges"]).simplify(loops=False)
random.seed(task["seed"])

began = time.perf_counter()
found = g.community_leiden(objective_function="modularity", n_iterations=2)
seconds = time.perf_counter() - began
json.dump({"seconds": seconds, "modularity": g.modularity(found.membership)}, sys.stdout)
