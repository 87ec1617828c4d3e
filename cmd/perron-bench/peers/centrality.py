"""Times one call of igraph or graph-tool, on a graph that is already in memory."""
import json
import sys
import time

import numpy

task = json.load(sys.stdin)
edges = numpy.fromfile(task["edges"], dtype="<i4").reshape(-1, 2)
lengths = numpy.fromfile(task["lengths"], dtype="<f8") if task["lengths"] else None


def igraph_calls():
    import igraph

    g = igraph.Graph(n=task["nodes"], edges=edges, directed=task["directed"])
    weights = None if lengths is None else lengths.tolist()
    return {
        "betweenness": lambda: g.betweenness(weights=weights),
        "closeness": lambda: g.closeness(mode="out", weights=weights),
        "harmonic": lambda: g.harmonic_centrality(mode="out", weights=weights, normalized=False),
        "pagerank": g.pagerank,
    }


def graph_tool_calls():
    import graph_tool
    from graph_tool import centrality

    g = graph_tool.Graph(directed=task["directed"])
    g.add_vertex(task["nodes"])
    g.add_edge_list(edges)
    weight = None
    if lengths is not None:
        weight = g.new_edge_property("double")
        weight.a = lengths
    return {
        "betweenness": lambda: centrality.betweenness(g, weight=weight, norm=False)[0].a.copy(),
        "closeness": lambda: centrality.closeness(g, weight=weight).a.copy(),
        "harmonic": lambda: centrality.closeness(g, weight=weight, harmonic=True, norm=False).a.copy(),
        "pagerank": lambda: centrality.pagerank(g, epsilon=1e-10).a.copy(),  # igraph's fixed tolerance.
    }


calls = igraph_calls() if task["library"] == "igraph" else graph_tool_calls()
call = calls[task["procedure"]]

began = time.perf_counter()
scores = call()
seconds = time.perf_counter() - began
json.dump({"seconds": seconds, "scores": numpy.nan_to_num(scores, posinf=0).tolist()}, sys.stdout)
