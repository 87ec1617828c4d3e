// Package faults runs a Go program under ptrace, to test what it does when the disk fails or the power is lost.
//
// A [Disk] models one folder. It knows each file's bytes and each folder's names as of their last sync, and builds
// an [Image] of what a loss of power could leave. [Disk.Run] traces a child that works in that folder, and can fail
// one of its calls, kill it there, or ignore its syncs. The model carries over from one child to the next.
//
// The method is that of SQLite's crash and I/O error tests, and of pebble's vfs.MemFS.
//
// The model leaves out writes torn within a page, a disk that lies about a sync, and pages that the kernel drops
// after a failed sync. O_SYNC, sync and syncfs keep nothing in it. Threads are followed, but not other processes.
package faults

import (
	"errors"
	"fmt"
	"syscall"
	"time"
)

var (
	// ErrUnsupported means that this system cannot trace a child, or refuses to.
	ErrUnsupported = errors.New("faults cannot be simulated here")
	// ErrHung means that the child was killed because it outlasted [Command.Patience].
	ErrHung = errors.New("the child hung")
)

// A Kind is a family of system calls.
type Kind string

// The kinds of call that are traced.
const (
	Open     Kind = "open"     // openat
	Stat     Kind = "stat"     // fstat, newfstatat
	Read     Kind = "read"     // read, pread64
	Write    Kind = "write"    // write, pwrite64, copy_file_range, sendfile
	Truncate Kind = "truncate" // ftruncate, fallocate
	Map      Kind = "map"      // mmap of a file
	Sync     Kind = "sync"     // fsync, fdatasync, msync
	Rename   Kind = "rename"   // renameat, renameat2
	Link     Kind = "link"     // linkat
	Mkdir    Kind = "mkdir"    // mkdirat
	Unlink   Kind = "unlink"   // unlinkat
	List     Kind = "list"     // getdents64
	Lock     Kind = "lock"     // flock

	// Any stands, in a [Fault], for a call of whatever kind.
	Any Kind = "any"
)

// A Call is a system call on something in the disk's folder.
type Call struct {
	Kind Kind
	Path string // From the disk's folder, which is ".". For a rename or a link, the new name.
}

func (c Call) String() string { return string(c.Kind) + " " + c.Path }

// An Effect is what a fault does to its call.
type Effect string

// The effects.
const (
	FailOnce   Effect = "once"    // The call fails.
	FailOnward Effect = "onwards" // So does every later one of its kind.
	Kill       Effect = "kill"    // The child dies instead.
)

// A Fault strikes the Nth call of a kind.
type Fault struct {
	Kind   Kind
	N      int // From 1.
	Effect Effect
	// Short lets a write store half of its bytes. The effect then falls on the next write to that file.
	Short bool
	// Under, if set, leaves alone all but the calls in this subfolder.
	Under string
}

func (f Fault) String() string {
	name := fmt.Sprintf("%s-%d-%s", f.Kind, f.N, f.Effect)
	if f.Short {
		return "short-" + name
	}
	return name
}

// errno is a likely reason for a call of this kind to fail.
func (k Kind) errno() syscall.Errno {
	switch k {
	case Open:
		return syscall.EMFILE
	case Write, Mkdir, Link:
		return syscall.ENOSPC
	case Map:
		return syscall.ENOMEM
	case Lock:
		return syscall.ENOLCK
	default:
		return syscall.EIO
	}
}

// A Command is a child to trace. Its standard input is empty.
type Command struct {
	Path string
	Args []string // After the program's name.
	Env  []string // Added to ours.

	// Faults each count calls by themselves.
	Faults []Fault
	// IgnoreSyncs has patterns, as for [path.Match], of the paths whose syncs succeed and keep nothing.
	IgnoreSyncs []string
	// Delay, if set, keeps a call waiting for as long as it returns true, while other threads go on.
	// It is given all that the child has printed so far. That makes a race come out the same way each time.
	Delay func(call Call, stdout string) bool
	// AtRisk, if set, is called just before each sync, and once the child has ended. No call of the child's
	// changes the disk meanwhile. An error kills the child, and is returned by [Disk.Run].
	AtRisk func(Moment) error
	// Patience is how long the child may run, counted afresh after each call of AtRisk. The default is 2 minutes.
	Patience time.Duration
}

// A Moment is a time at which the power might be lost.
type Moment struct {
	Number int    // From 1.
	Path   string // What is about to be synced. Empty once the child has ended.
	Stdout string // All that the child has printed so far.
}

func (m Moment) String() string {
	if m.Path == "" {
		return "after the end"
	}
	return fmt.Sprintf("before sync %d, of %s", m.Number, m.Path)
}

// An Outcome is what a child did.
type Outcome struct {
	Status         int // Its exit status, or -1 if a signal ended it.
	Stdout, Stderr string
	Calls          []Call // In order, with those that were struck.
	// Strikes has the first strike of each fault, unless the child never made that call.
	Strikes map[Fault]Strike
}

// A Strike is a call that failed by a fault, or that the child was killed at.
type Strike struct {
	Call
	Stdout string // All that the child had printed by then.
}
