"""Times one igraph call on a graph that is already in memory."""
import json
import sys
import time

import igraph

task = json.load(sys.stdin)
names = task["graph"]["names"]
g = igraph.Graph(n=len(names), edges=task["graph"]["edges"], directed=task["graph"]["directed"])
call = {
    "betweenness": g.betweenness,
    "harmonic": lambda: g.harmonic_centrality(mode="out", normalized=False),
}[task["procedure"]]

began = time.perf_counter()
scores = call()
seconds = time.perf_counter() - began
json.dump({"seconds": seconds, "scores": dict(zip(names, scores))}, sys.stdout)
