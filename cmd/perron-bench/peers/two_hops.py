"""Counts the two-hop paths of the air routes by a plain loop, on a graph that is already in NetworkX."""
import csv
import gzip
import json
import sys
import time

import networkx

g = networkx.DiGraph()
with gzip.open(json.load(sys.stdin), "rt", newline="") as edges:
    g.add_edges_from((row["~from"], row["~to"]) for row in csv.DictReader(edges) if row["~label"] == "route")

began = time.perf_counter()
paths = 0
for a in g:
    for b in g.successors(a):
        for c in g.successors(b):
            paths += 1
seconds = time.perf_counter() - began

# A path in Cypher may not take one loop twice.
json.dump({"paths": paths - networkx.number_of_selfloops(g), "seconds": seconds}, sys.stdout)
