"""SOC-betweenness the do-it-yourself way: igraph's subset betweenness on the explicit state graph.

Only that call is timed. python-igraph 0.10 does not expose it, so it is made in the C library
(Debian's libigraph3).
"""
import ctypes
import ctypes.util
import json
import sys
import time

task = json.load(sys.stdin)
names = task["graph"]["names"]
capacity = task["capacity"]
refill = set(task["refill"])
n = len(names)
neighbours = [[] for _ in names]
for u, v in task["graph"]["edges"]:
    neighbours[u].append(v)
    if u != v and not task["graph"]["directed"]:
        neighbours[v].append(u)

# Vertex v is the sink of node v, vertex n + v is that node at full charge, and other states follow.
states = [(v, capacity) for v in range(n)]
vertex = {state: n + i for i, state in enumerate(states)}
ends = []
for u, charge in states:
    ends += [vertex[u, charge], u]
    for v in neighbours[u] if charge else []:
        state = (v, capacity if names[v] in refill else charge - 1)
        if state not in vertex:
            vertex[state] = n + len(states)
            states.append(state)
        ends += [vertex[u, charge], vertex[state]]

try:
    igraph = ctypes.CDLL(ctypes.util.find_library("igraph") or "libigraph.so.3")
except OSError as error:
    sys.exit(f"this needs the igraph C library 0.10, as in Debian's libigraph3: {error}")
version = ctypes.c_char_p()
igraph.igraph_version(ctypes.byref(version), None, None, None)
if not version.value.startswith(b"0.10."):
    sys.exit(f"this needs the igraph C library 0.10, not {version.value.decode()}")
Int = ctypes.c_int64


class Vertices(ctypes.Structure):
    _fields_ = [("type", ctypes.c_int), ("data", Int * 2)]


def view(array):
    """An igraph vector is three pointers: its start, the end of its room, and its end."""
    start = ctypes.addressof(array)
    return (ctypes.c_void_p * 3)(start, *[start + ctypes.sizeof(array)] * 2)


igraph.igraph_vss_range.restype = Vertices
size = n + len(states)
everything = igraph.igraph_vss_range(Int(0), Int(size))
starts = igraph.igraph_vss_range(Int(n), Int(2 * n))
sinks = igraph.igraph_vss_range(Int(0), Int(n))
graph = ctypes.create_string_buffer(1024)
arcs = (Int * len(ends))(*ends)
through = (ctypes.c_double * size)()
igraph.igraph_create(graph, view(arcs), Int(size), True)

began = time.perf_counter()
igraph.igraph_betweenness_subset(graph, view(through), everything, True, starts, sinks, None)
seconds = time.perf_counter() - began

scores = dict.fromkeys(names, 0.0)
for (v, _), visits in zip(states, through[n:]):
    scores[names[v]] += visits
json.dump({"seconds": seconds, "scores": scores}, sys.stdout)
