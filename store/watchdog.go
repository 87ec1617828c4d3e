package store

import (
	"fmt"
	"runtime/debug"
	"strings"
	"sync"
)

// guard turns a panic in Badger into an error. It panics on some damaged tables,
// and its files are mapped into memory, where a failing disk is a memory fault.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the store's files cannot be used: %.300s", strings.TrimSpace(fmt.Sprint(cause)))
		}
	}()
	return f()
}

// A watchdog is Badger's logger. When Badger cannot write a table, it tries again
// for ever and tells only its logger, while writes and Close wait.
type watchdog struct {
	once   sync.Once
	failed chan struct{}
	cause  error // Set before failed is closed.
}

func newWatchdog() *watchdog { return &watchdog{failed: make(chan struct{})} }

func (w *watchdog) Errorf(format string, args ...any) {
	if strings.HasPrefix(format, "error flushing memtable") {
		w.once.Do(func() {
			w.cause = fmt.Errorf("%s", strings.TrimSuffix(fmt.Sprintf(format, args...), ", retrying"))
			close(w.failed)
		})
	}
}

func (*watchdog) Warningf(string, ...any) {}
func (*watchdog) Infof(string, ...any)    {}
func (*watchdog) Debugf(string, ...any)   {}

// run waits for f, unless Badger is stuck. Then f goes on by itself, and may yet finish.
func (w *watchdog) run(f func() error) error {
	done := make(chan error, 1)
	go func() { done <- guard(f) }()
	select {
	case err := <-done:
		return err
	case <-w.failed:
		return w.cause
	}
}
