//go:build amd64 || arm64

package faults

import (
	"errors"
	"path"

	"golang.org/x/sys/unix"
)

// A tracer takes a child's threads from one system call to the next.
//
// Invariant: at most one call on the disk's folder is under way, and none while the model is read or changed.
// So the folder is never seen in the middle of a call, and each change of names is the work of one call.
type tracer struct {
	disk        *Disk
	child       *child
	injectors   []*injector
	ignoreSyncs []string
	delay       func(call Call, stdout string) bool
	atRisk      func(path string) error

	current   *request // The call that is under way, if any.
	cancelled bool     // The kernel is skipping it.
	result    int64    // What it returns if so.
	held      []stop   // Threads that stopped meanwhile, in order.
	delayed   []stop   // Threads that wait at a call until the child prints more.

	outcome Outcome
}

func newTracer(disk *Disk, c *child, command Command, atRisk func(string) error) *tracer {
	t := &tracer{disk: disk, child: c, ignoreSyncs: command.IgnoreSyncs, delay: command.Delay, atRisk: atRisk}
	t.outcome.Strikes = map[Fault]Strike{}
	for _, fault := range command.Faults {
		t.injectors = append(t.injectors, &injector{Fault: fault})
	}
	return t
}

func (t *tracer) follow() error {
	if err := unix.PtraceSyscall(t.child.pid, 0); err != nil {
		return err
	}
	for !t.child.ended {
		s, err := t.nextStop()
		if err != nil {
			return err
		}
		err = t.handle(s)
		if err != nil && !errors.Is(err, unix.ESRCH) { // A thread can die at any time, even while it is stopped.
			return err
		}
	}
	return nil
}

func (t *tracer) nextStop() (stop, error) {
	if t.current == nil && len(t.held) > 0 {
		s := t.held[0]
		t.held = t.held[1:]
		return s, nil
	}
	for {
		s, err := t.child.wait()
		if err != nil || t.current == nil || s.thread == t.current.thread || !s.status.Stopped() {
			return s, err
		}
		t.held = append(t.held, s)
	}
}

func (t *tracer) handle(s stop) error {
	if !s.status.Stopped() {
		if t.current != nil && t.current.thread == s.thread {
			t.current = nil
		}
		return nil
	}
	const atSyscall = unix.SIGTRAP | 0x80
	signal := s.status.StopSignal()
	switch signal {
	case atSyscall:
		resume, err := t.handleSyscall(s)
		if err != nil || !resume {
			return err
		}
		signal = 0
	case unix.SIGTRAP, unix.SIGSTOP: // Made by ptrace itself, for a new thread.
		signal = 0
	}
	return unix.PtraceSyscall(s.thread, int(signal))
}

func (t *tracer) handleSyscall(s stop) (resume bool, err error) {
	if t.current != nil {
		return true, t.leave()
	}
	info, err := readSyscallInfo(s.thread)
	if err != nil {
		return false, err
	}
	if info.op != unix.PTRACE_SYSCALL_INFO_ENTRY {
		// That call may have printed what the delayed ones wait for.
		t.held = append(t.held, t.delayed...)
		t.delayed = nil
		return true, nil
	}
	r, err := decode(s.thread, info, t.disk.dir)
	if r == nil || err != nil {
		return true, err
	}
	if t.delay != nil {
		stdout, err := t.child.stdout.text()
		if err != nil {
			return false, err
		}
		if t.delay(r.Call, stdout) {
			t.delayed = append(t.delayed, s)
			return false, nil
		}
	}
	return true, t.enter(r)
}

func (t *tracer) enter(r *request) error {
	t.outcome.Calls = append(t.outcome.Calls, r.Call)
	if r.Kind == Sync {
		if err := t.atRisk(r.Path); err != nil {
			return err
		}
	}
	worst, err := t.judge(r.Call)
	if err != nil {
		return err
	}

	t.current = r
	t.cancelled = false
	switch {
	case worst == kill:
		return t.child.end()
	case worst == fail:
		return t.answer(-int64(r.Kind.errno()))
	case worst == shorten:
		return r.halve()
	case r.Kind == Sync:
		return t.sync(r)
	case r.Kind == Lock: // It may wait for another thread, and it changes nothing.
		t.current = nil
	}
	return nil
}

// judge returns the worst that any fault does to a call.
func (t *tracer) judge(call Call) (verdict, error) {
	worst := proceed
	for _, in := range t.injectors {
		struckBefore := in.struck
		worst = max(worst, in.judge(call))
		if in.struck && !struckBefore {
			stdout, err := t.child.stdout.text()
			if err != nil {
				return worst, err
			}
			t.outcome.Strikes[in.Fault] = Strike{Call: call, Stdout: stdout}
		}
	}
	return worst, nil
}

// sync spares the real disk, since only the model has to keep anything.
func (t *tracer) sync(r *request) error {
	for _, pattern := range t.ignoreSyncs {
		ignored, err := path.Match(pattern, r.Path)
		if err != nil {
			return err
		}
		if ignored {
			return t.answer(0)
		}
	}
	if err := r.sync(t.disk); err != nil {
		return err
	}
	return t.answer(0)
}

// answer gives the current call a result in place of the kernel's.
func (t *tracer) answer(result int64) error {
	t.cancelled = true
	t.result = result
	return cancelCall(t.current.thread)
}

func (t *tracer) leave() error {
	r := t.current
	t.current = nil
	switch {
	case t.cancelled:
		return setResult(r.thread, t.result)
	case r.mayChangeNames():
		return t.disk.noteNames()
	default:
		return nil
	}
}
