"""Runs elections with failures at round 2 in the reference implementation; JSON in and out."""
import json
import sys

import networkx as nx

task = json.load(sys.stdin)
sys.dont_write_bytecode = True
sys.path.insert(0, task["folder"])
from protocols import elect

graph = nx.Graph(task["edges"])
answers = []
for trial in task["trials"]:
    run = elect(graph, 10, trial["mode"], trial["score"], {2: trial["failures"]})
    scores = {node: float(score) for node, score in run["scores"].items()}
    answers.append({"leader": str(run["leader"]), "received": run["received"], "scores": scores})
json.dump(answers, sys.stdout)
