package store

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/perron-graph/perron/algorithms/suggest"
	"github.com/perron-graph/perron/store/internal/kv"
)

var (
	// ErrLocked means that another process kept the store open for as long as we waited.
	ErrLocked = kv.ErrLocked
	// ErrNotFound means that there is no store in the folder, and Options.Create was not set.
	ErrNotFound = kv.ErrNotFound
	// ErrClosed is returned by any use of a store after Close.
	ErrClosed = kv.ErrClosed
	// ErrFull means that a write was refused because the disk has no room for it. Nothing was changed.
	ErrFull = kv.ErrFull
	// ErrDamaged means that stored bytes fail their checksum or make no sense.
	ErrDamaged = kv.ErrDamaged
	// ErrUnavailable means that the system refused something else that the store needs, such as a file
	// descriptor, or leave to write. Nothing was changed, and the same call may work later.
	ErrUnavailable = kv.ErrUnavailable
	// ErrUncertain means that a write failed and could not be taken back. It is in the store whole, or not at all.
	ErrUncertain = kv.ErrUncertain
)

func damaged(format string, args ...any) error { return kv.Damaged(format, args...) }

// compareFound keeps a part from passing for the whole. Badger's compaction could drop keys from a store of format 1.
func compareFound(what string, recorded, found int64) error {
	if found != recorded {
		return damaged("the count of %s is %d, but there are %d", what, recorded, found)
	}
	return nil
}

// An UnknownError is a name that names nothing, with the nearest one that does.
type UnknownError struct {
	Kind    string // What was looked for, such as "node".
	Name    string
	Nearest string   // Empty if nothing is near.
	Known   []string // Every valid name, if there are only a few.
}

func isUnknown(err error) bool {
	_, is := errors.AsType[*UnknownError](err)
	return is
}

// maxListed is how many valid names a message has room for.
const maxListed = 20

// Unknown returns an [*UnknownError], choosing among the valid names.
func Unknown(kind, name string, valid iter.Seq[string]) error {
	e := &UnknownError{Kind: kind, Name: name}
	noted := func(yield func(string) bool) {
		for candidate := range valid {
			if len(e.Known) <= maxListed {
				e.Known = append(e.Known, candidate)
			}
			if !yield(candidate) {
				return
			}
		}
	}
	e.Nearest = suggest.Nearest(name, noted)
	if len(e.Known) > maxListed {
		e.Known = nil
	}
	return e
}

func (e *UnknownError) Error() string {
	message := fmt.Sprintf("unknown %s %q", e.Kind, e.Name)
	switch {
	case e.Nearest != "":
		return fmt.Sprintf("%s; did you mean %q?", message, e.Nearest)
	case len(e.Known) > 0:
		return fmt.Sprintf("%s; choose from %s", message, strings.Join(e.Known, ", "))
	}
	return message
}
