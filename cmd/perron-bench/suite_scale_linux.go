package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

// forgetOwnPeak shrinks this process, because Linux starts a child's peak at its
// parent's. A failure can only overstate the child's.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

func peakOfChild(state *os.ProcessState) int64 {
	usage, known := state.SysUsage().(*syscall.Rusage)
	if !known {
		return 0
	}
	return 1024 * int64(usage.Maxrss) //nolint:unconvert // It has 32 bits on some processors.
}
