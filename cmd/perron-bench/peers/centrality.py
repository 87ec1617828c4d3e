"""Times calls of igraph or graph-tool, on graphs that are already in memory."""
import json
import sys
import time

import numpy

task = json.load(sys.stdin)


def igraph_calls(graph, edges, lengths):
    import igraph

    g = igraph.Graph(n=graph["nodes"], edges=edges, directed=graph["directed"])
    undirected = g.as_undirected() if "leiden" in task["procedures"] else None
    weights = None if lengths is None else lengths.tolist()
    return {
        "betweenness": lambda: g.betweenness(weights=weights),
        "closeness": lambda: g.closeness(mode="out", weights=weights),
        "harmonic": lambda: g.harmonic_centrality(mode="out", weights=weights, normalized=False),
        "pagerank": g.pagerank,
        "degree": g.outdegree,
        "wcc": lambda: g.connected_components(mode="weak").membership,
        "leiden": lambda: undirected.community_leiden(objective_function="modularity", n_iterations=2).membership,
    }


def graph_tool_calls(graph, edges, lengths):
    import graph_tool
    from graph_tool import centrality

    g = graph_tool.Graph(directed=graph["directed"])
    g.add_vertex(graph["nodes"])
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


prepare = igraph_calls if task["library"] == "igraph" else graph_tool_calls
timings = {procedure: {"each": []} for procedure in task["procedures"]}
for graph in task["graphs"]:
    edges = numpy.fromfile(graph["edges"], dtype="<i4").reshape(-1, 2)
    lengths = numpy.fromfile(graph["lengths"], dtype="<f8") if graph["lengths"] else None
    calls = prepare(graph, edges, lengths)
    for procedure, timing in timings.items():
        began = time.perf_counter()
        scores = calls[procedure]()
        timing["seconds"] = time.perf_counter() - began
        timing["each"].append(timing["seconds"])
        timing["scores"] = numpy.nan_to_num(scores, posinf=0).tolist()
json.dump(timings, sys.stdout)
