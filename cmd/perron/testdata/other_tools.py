"""Runs each row of the manual's NetworkX and igraph table, and compares the answers with Perron's."""
import json
import math
import random
import subprocess
import sys
import warnings

import igraph
import networkx as nx

warnings.simplefilter("ignore")
NODES = 30


def table(path):
    with open(path, encoding="utf-8") as page:
        section = page.read().split("## NetworkX and igraph")[1].split("\n## ")[0]
    return [[cell.strip().strip("`") for cell in line.split("|")[1:-1]] for line in section.splitlines() if line.startswith("| `")]


def sample(directed):
    """A connected graph; if directed, it has a dead end and a node that nothing leads to."""
    rng = random.Random(1)
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(range(NODES))
    nx.add_cycle(G, range(NODES - 2))
    G.add_edges_from(rng.sample(range(NODES - 2), 2) for _ in range(40))
    G.add_edges_from([(3, NODES - 2), (NODES - 1, 5)])
    for edge in G.edges.values():
        edge["weight"] = rng.randint(1, 1000)
    return G


def perron(call, G):
    """Returns the last column, by node or edge."""
    command = ["perron", "run", *call.split(), "-", "--format", "json"] + ([] if G.is_directed() else ["--undirected"])
    edges = "".join(f"{u} {v} {w}\n" for u, v, w in G.edges(data="weight"))
    rows = json.loads(subprocess.run(command, input=edges, stdout=subprocess.PIPE, text=True, check=True).stdout)["rows"]
    return {int(r["node"]) if "node" in r else (int(r["source"]), int(r["target"])): list(r.values())[-1] for r in rows}


def agrees(call, note, ours, theirs, g):
    if call.startswith("shortest_path"):
        return list(ours) == theirs
    if "Partition" in note:
        groups = {frozenset(v for v in ours if ours[v] == c) for c in ours.values()}
        theirs = set(map(frozenset, theirs))
        return sorted(v for group in theirs for v in group) == sorted(ours) if "may differ" in note else theirs == groups
    if isinstance(theirs, list):
        theirs = zip(g.get_edgelist(), theirs) if call.startswith("edge_") else enumerate(theirs)
    theirs = {key: 0 if math.isnan(x) else x for key, x in dict(theirs).items() if not math.isinf(x)}
    scale = max(ours.values()) / max(theirs.values()) if "Up to scale" in note else 1
    # NetworkX's iterations stop at an error of about 1e-6 for each node.
    return ours.keys() == theirs.keys() and all(math.isclose(ours[key], theirs[key] * scale, abs_tol=5e-5) for key in ours)


compared, faults = 0, []
for kind in ("Directed", "Undirected"):
    G = sample(kind == "Directed")
    g = igraph.Graph.from_networkx(G)
    for call, *expressions, note in table(sys.argv[1]):
        if "irected only" in note and kind + " only" not in note:
            continue
        ours = perron(call, G)
        for expression in filter(None, expressions):
            compared += 1
            if not agrees(call, note, ours, eval(expression, {"nx": nx, "G": G, "g": g}), g):
                faults.append(f"{kind}: {call} is not {expression}")
print(f"{compared} answers compared", *faults, sep="\n")
sys.exit(bool(faults) or not compared)
