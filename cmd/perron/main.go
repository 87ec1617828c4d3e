// Command perron loads graphs, ranks them, and keeps the rankings current. It is
// flags and printing only: the work is done by the packages that it calls.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	// Badger ends the process through this logger if it cannot list a folder that it is opening.
	log.SetFlags(0)
	log.SetPrefix("perron: ")

	a := newApp()
	ctx := a.listenForInterrupts()
	root := a.rootCommand()
	root.SetArgs(hideNegativeNumbers(os.Args[1:]))
	help := &checkedWriter{Writer: os.Stdout}
	root.SetOut(help)
	err := root.ExecuteContext(ctx)
	if err == nil && help.err != nil {
		a.started = true // The command line was not at fault.
		err = help.err
	}
	if err != nil {
		os.Exit(a.fail(err))
	}
}

// A checkedWriter keeps its first error, which cobra would drop when it prints help.
type checkedWriter struct {
	io.Writer
	err error
}

func (w *checkedWriter) Write(data []byte) (int, error) {
	n, err := w.Writer.Write(data)
	w.err = cmp.Or(w.err, err)
	return n, err
}

// A usageError is a command line that is wrong whatever the store holds.
type usageError struct{ error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// fail prints an error, and returns the exit status for it.
func (a *app) fail(err error) int {
	message := err.Error()
	switch {
	case errors.Is(err, store.ErrUncertain): // It outranks an interruption that came with it.
		message += `; "perron stats" shows the version`
	case errors.Is(err, context.Canceled):
		message = "interrupted"
	case errors.Is(err, store.ErrNotFound):
		message += `; "perron load FILE" makes one, and --db or $PERRON_DB says where`
	case errors.Is(err, store.ErrLocked):
		message += `; if that is "perron serve", give its address with --server`
	}
	a.status.say("perron: %s", message)

	if fault, ok := errors.AsType[*cypher.Error](err); ok {
		if isFoundBeforeRunning(fault) {
			return exitUsage
		}
		return exitFailure
	}
	_, badCommand := errors.AsType[usageError](err)
	_, badCall := errors.AsType[*procedures.ArgumentError](err)
	_, badQuery := errors.AsType[*call.Error](err)
	if badCommand || badCall || badQuery || !a.started {
		return exitUsage
	}
	return exitFailure
}

// hidden starts an argument that would otherwise be taken for a flag. No real argument can hold a NUL.
const hidden = "\x00"

var negativeNumber = regexp.MustCompile(`^-\.?\d`)

// hideNegativeNumbers lets "add a b -1" mean what it says.
func hideNegativeNumbers(args []string) []string {
	for i := 1; i < len(args); i++ {
		mayBeItsValue := strings.HasPrefix(args[i-1], "--") && !strings.Contains(args[i-1], "=")
		if negativeNumber.MatchString(args[i]) && !mayBeItsValue {
			args[i] = hidden + args[i]
		}
	}
	return args
}
