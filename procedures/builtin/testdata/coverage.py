"""Asks the reference for coverage and plans. Reads {folder, edges, trips, cases} and writes an answer for each case."""
import json
import sys

import networkx as nx

task = json.load(sys.stdin)
sys.dont_write_bytecode = True
sys.path.insert(0, task["folder"])
import planning

roads = nx.DiGraph()
for source, target, miles, hours in task["edges"]:
    roads.add_edge(source, target, miles=float(miles), hours=float(hours))
trips = {(source, target): float(volume) for source, target, volume in task["trips"]}

answers = []
for case in task["cases"]:
    rules = planning.Rules(**case["rules"])
    rows = planning.coverage(roads, trips, case["sites"], rules)
    costs = dict.fromkeys(task["candidates"], 1)
    best, _ = planning.Overlay(roads, trips, rules, case["sites"], costs).optimum(count=2)
    answers.append({"rows": {" ".join(trip): row for trip, row in rows.items()}, "best": best})
json.dump(answers, sys.stdout)
