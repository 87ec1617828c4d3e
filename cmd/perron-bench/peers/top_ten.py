"""Prints the ten best nodes of an edge list, as quickly as a script with igraph can."""
import gzip
import heapq
import json
import re
import sys
import tempfile

# igraph imports these if they are installed, which would be most of the script's time.
for optional in ("matplotlib", "cairo", "numpy"):
    sys.modules[optional] = None
import igraph

task = json.load(sys.stdin)
opener = gzip.open if task["path"].endswith(".gz") else open
with opener(task["path"], "rb") as file:
    text = file.read()
with tempfile.NamedTemporaryFile() as plain:  # igraph's own reader is quick, but takes no comments.
    plain.write(text[re.match(rb"([#%].*\n)*", text).end():])
    plain.flush()
    g = igraph.Graph.Read_Edgelist(plain.name, directed=task["directed"])
scores = getattr(g, task["procedure"])()
best = heapq.nlargest(10, range(len(scores)), key=scores.__getitem__)
json.dump({str(v): scores[v] for v in best}, sys.stdout)
