"""Scores a graph with igraph and NetworkX, as an independent answer for peer_test.go.

Reads {"nodes", "directed", "edges", "weights"} and writes a list of scores for each call.
"""
import json
import math
import sys
import warnings

import igraph
import networkx

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
weights = task["weights"]
g = igraph.Graph(n=task["nodes"], edges=task["edges"], directed=task["directed"])

# PageRank comes from NetworkX, because igraph counts an undirected loop twice.
looped = networkx.DiGraph() if task["directed"] else networkx.Graph()
looped.add_nodes_from(range(task["nodes"]))
looped.add_weighted_edges_from((u, v, weights[i] if weights else 1) for i, (u, v) in enumerate(task["edges"]))
answers = {"pagerank": list(networkx.pagerank(looped, tol=1e-15, max_iter=1000).values())}

g.es["length"] = weights or 1
g.simplify(combine_edges="min")
lengths = "length" if weights else None
answers["betweenness"] = g.betweenness(weights=lengths)
answers["harmonic"] = g.harmonic_centrality(mode="out", weights=lengths, normalized=False)
answers["closeness scaled=false"] = [0 if math.isnan(x) else x for x in g.closeness(mode="out", weights=lengths)]
by_edge = dict(zip(g.get_edgelist(), g.edge_betweenness(weights=lengths)))
answers["edge_betweenness"] = [by_edge[edge] for edge in sorted(by_edge)]
json.dump(answers, sys.stdout)
