"""Times one function of a Python reference on undirected graphs; JSON in and out."""
import importlib.util
import json
import sys
import time

import networkx as nx

task = json.load(sys.stdin)
sys.dont_write_bytecode = True
spec = importlib.util.spec_from_file_location("reference", task["path"])
reference = importlib.util.module_from_spec(spec)
spec.loader.exec_module(reference)

answers = []
for edges in task["graphs"]:
    graph = nx.Graph(edges)
    began = time.perf_counter()
    result = getattr(reference, task["function"])(graph)
    seconds = time.perf_counter() - began
    scores = result[task["part"]] if isinstance(result, dict) else result[0]
    answers.append({"seconds": seconds, "scores": [scores[node] for node in sorted(graph)]})
json.dump(answers, sys.stdout)
