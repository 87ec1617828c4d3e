//go:build amd64 || arm64

package faults

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Run traces a child until it ends. A child that fails, or that a fault kills, is not an error.
func (d *Disk) Run(ctx context.Context, command Command) (Outcome, error) {
	// Only the thread that started a child may trace it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	if err := d.noteNames(); err != nil {
		return Outcome{}, err
	}
	c, err := startChild(command)
	if err != nil {
		return Outcome{}, err
	}
	defer c.close()

	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(ctx, c.kill)()
	patience := cmp.Or(command.Patience, 2*time.Minute)
	watchdog := time.AfterFunc(patience, func() { cancel(ErrHung) })
	defer watchdog.Stop()

	moments := 0
	atRisk := func(path string) error {
		if command.AtRisk == nil {
			return nil
		}
		watchdog.Stop()
		defer watchdog.Reset(patience)
		stdout, err := c.stdout.text()
		if err != nil {
			return err
		}
		moments++
		return command.AtRisk(Moment{Number: moments, Path: path, Stdout: stdout})
	}

	t := newTracer(d, c, command, atRisk)
	err = t.follow()
	err = cmp.Or(context.Cause(ctx), err)
	if err == nil {
		err = d.noteNames() // The child may have ended in the middle of a call.
	}
	if err == nil {
		err = atRisk("")
	}
	outcome := t.outcome
	outcome.Status = c.status
	var stdoutErr, stderrErr error
	outcome.Stdout, stdoutErr = c.stdout.text()
	outcome.Stderr, stderrErr = c.stderr.text()
	return outcome, cmp.Or(err, stdoutErr, stderrErr)
}

// A child is a traced process, in a process group of its own.
type child struct {
	process        *os.Process
	pid            int
	stdout, stderr capture
	ended          bool
	status         int
}

// A stop is a thread that has stopped or ended.
type stop struct {
	thread int
	status unix.WaitStatus
}

// startChild returns a child that is stopped at its first instruction.
func startChild(command Command) (_ *child, err error) {
	c := &child{status: -1}
	defer func() {
		if err != nil {
			c.close()
		}
	}()
	if c.stdout, err = newCapture(); err != nil {
		return nil, err
	}
	if c.stderr, err = newCapture(); err != nil {
		return nil, err
	}
	cmd := exec.Command(command.Path, command.Args...)
	// The race detector otherwise sleeps for a second at each exit.
	cmd.Env = append(append(os.Environ(), "GORACE=atexit_sleep_ms=0"), command.Env...)
	cmd.Stdout = c.stdout.File
	cmd.Stderr = c.stderr.File
	cmd.SysProcAttr = &syscall.SysProcAttr{Ptrace: true, Setpgid: true}
	err = cmd.Start()
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.ENOSYS) {
		return nil, fmt.Errorf("%w: ptrace is refused: %w", ErrUnsupported, err)
	}
	if err != nil {
		return nil, err
	}
	c.process = cmd.Process
	c.pid = cmd.Process.Pid
	if _, err := c.wait(); err != nil {
		return nil, err
	}
	const options = unix.PTRACE_O_TRACESYSGOOD | unix.PTRACE_O_TRACECLONE | unix.PTRACE_O_TRACEEXEC |
		unix.PTRACE_O_EXITKILL
	if err := unix.PtraceSetOptions(c.pid, options); err != nil {
		return nil, fmt.Errorf("%w: ptrace refuses its options: %w", ErrUnsupported, err)
	}
	if _, err := readSyscallInfo(c.pid); err != nil {
		return nil, fmt.Errorf("%w: PTRACE_GET_SYSCALL_INFO takes Linux 5.3: %w", ErrUnsupported, err)
	}
	return c, nil
}

// wait asks for the child's group, so as not to take the status of any other child of this process.
func (c *child) wait() (stop, error) {
	for {
		var status unix.WaitStatus
		thread, err := unix.Wait4(-c.pid, &status, unix.WALL, nil)
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if err != nil {
			return stop{}, fmt.Errorf("waiting for the child: %w", err)
		}
		if thread == c.pid && !status.Stopped() { // The first thread is the last to be reported.
			c.ended = true
			c.status = status.ExitStatus()
		}
		return stop{thread: thread, status: status}, nil
	}
}

func (c *child) kill() {
	_ = c.process.Kill() // It may have ended.
}

// end kills the child, unless it has ended, and waits for all its threads.
func (c *child) end() error {
	if !c.ended {
		c.kill()
	}
	for !c.ended {
		if _, err := c.wait(); err != nil {
			return err
		}
	}
	return nil
}

func (c *child) close() {
	if c.process != nil {
		_ = c.end()
		_ = c.process.Release()
	}
	_ = c.stdout.Close()
	_ = c.stderr.Close()
}

// A capture takes a child's output. Unlike a pipe's reader it never lags, so it holds all that was acknowledged.
type capture struct{ *os.File }

func newCapture() (capture, error) {
	descriptor, err := unix.MemfdCreate("output", unix.MFD_CLOEXEC)
	if err != nil {
		return capture{}, err
	}
	return capture{os.NewFile(uintptr(descriptor), "output")}, nil
}

func (c capture) text() (string, error) {
	data, err := io.ReadAll(io.NewSectionReader(c.File, 0, math.MaxInt64))
	return string(data), err
}
