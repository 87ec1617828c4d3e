"""Runs a command, and reports its peak resident memory in megabytes."""
import json
import resource
import subprocess
import sys

subprocess.run(json.load(sys.stdin), check=True, stdout=subprocess.DEVNULL)
unit = 1 if sys.platform == "darwin" else 1024
json.dump(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 1e6, sys.stdout)
