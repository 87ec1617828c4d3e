package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// leastHeadroom is the garbage that a large heap may always gather before it is collected.
const leastHeadroom = 192 << 20

// keepHeapTight runs until ctx ends. Go lets a heap double between collections, and is slow to give back what
// a computation has used. A large heap here is arrays of numbers, which cost little to collect more often.
func keepHeapTight(ctx context.Context) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	percent, wasSpare := 100, false
	for tick := time.Tick(500 * time.Millisecond); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		metrics.Read(samples)
		live, free := samples[0].Value.Uint64(), samples[1].Value.Uint64()
		headroom := max(leastHeadroom, live/4)

		if wanted := int(min(100, 100*headroom/max(live, 1))); wanted != percent {
			percent = wanted
			debug.SetGCPercent(percent)
		}
		isSpare := free > 2*headroom
		if isSpare && wasSpare {
			debug.FreeOSMemory()
		}
		wasSpare = isSpare
	}
}
