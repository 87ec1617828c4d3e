"""Reads exported files with NetworkX and igraph, and prints what each reader found as JSON."""

import csv
import json
import sys
from pathlib import Path

import igraph
import networkx as nx

folder = Path(sys.argv[1])


def described(graph):
    ends = (lambda a, b: [a, b]) if graph.is_directed() else (lambda a, b: sorted([a, b]))
    return {
        "directed": graph.is_directed(),
        "weights": {" > ".join(ends(a, b)): w for a, b, w in graph.edges(data="weight")},
        "ranks": dict(graph.nodes(data="rank")),
    }


def from_igraph(graph, ids):
    copy = nx.DiGraph() if graph.is_directed() else nx.Graph()
    copy.add_nodes_from((v[ids], {"rank": float(v["rank"])}) for v in graph.vs)
    copy.add_weighted_edges_from((e.source_vertex[ids], e.target_vertex[ids], float(e["weight"])) for e in graph.es)
    return copy


def rows(name):
    with open(folder / name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def from_tables():
    edges = rows("g.csv")
    directed = edges[0].get("type") != "Undirected"
    return igraph.Graph.DictList(rows("g.nodes.csv"), edges, directed=directed, vertex_name_attr="id")


def from_json():
    data = json.loads((folder / "g.json").read_text(encoding="utf-8"))
    return nx.node_link_graph({**data, "edges": data["links"]})  # The default key depends on the version.


graphs = {
    "networkx graphml": nx.read_graphml(folder / "g.graphml"),
    "networkx gexf": nx.read_gexf(folder / "g.gexf"),
    "networkx json": from_json(),
    "igraph graphml": from_igraph(igraph.Graph.Read_GraphML(str(folder / "g.graphml")), "id"),
    "igraph csv": from_igraph(from_tables(), "id"),
}
json.dump({reader: described(graph) for reader, graph in graphs.items()}, sys.stdout)
