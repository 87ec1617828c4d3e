package sweep

import (
	"slices"

	"github.com/perron-graph/perron/cmd/internal/faults"
)

// changing has the kinds of call that can change the disk. A kill at any other is as one at the next of these.
var changing = []faults.Kind{
	faults.Open, faults.Write, faults.Truncate, faults.Sync, faults.Rename, faults.Link, faults.Mkdir, faults.Unlink,
}

// eachCall gives each call of a run without faults as the Nth of its kind, and as the Nth of all.
func eachCall(calls []faults.Call, visit func(kind faults.Kind, ofKind, ofAll int)) {
	seen := map[faults.Kind]int{}
	for i, call := range calls {
		seen[call.Kind]++
		visit(call.Kind, seen[call.Kind], i+1)
	}
}

// Failures lists the ways in which each of these calls can fail: once or from then on, after half of a write,
// and for a write or a sync with every later call of any kind, as when a disk dies.
func Failures(calls []faults.Call) []faults.Fault {
	var list []faults.Fault
	eachCall(calls, func(kind faults.Kind, ofKind, ofAll int) {
		for _, effect := range []faults.Effect{faults.FailOnce, faults.FailOnward} {
			list = append(list, faults.Fault{Kind: kind, N: ofKind, Effect: effect})
			if kind == faults.Write {
				list = append(list, faults.Fault{Kind: kind, N: ofKind, Effect: effect, Short: true})
			}
		}
		if kind == faults.Write || kind == faults.Sync {
			list = append(list, faults.Fault{Kind: faults.Any, N: ofAll, Effect: faults.FailOnward})
		}
	})
	return list
}

// Kills lists a kill at each of these calls that can change the disk, and one in the middle of each write.
func Kills(calls []faults.Call) []faults.Fault {
	var list []faults.Fault
	eachCall(calls, func(kind faults.Kind, ofKind, _ int) {
		if slices.Contains(changing, kind) {
			list = append(list, faults.Fault{Kind: kind, N: ofKind, Effect: faults.Kill})
		}
		if kind == faults.Write {
			list = append(list, faults.Fault{Kind: kind, N: ofKind, Effect: faults.Kill, Short: true})
		}
	})
	return list
}
