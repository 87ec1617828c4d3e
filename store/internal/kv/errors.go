package kv

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
)

// Package store exports these, and says what each means.
var (
	ErrLocked      = errors.New("the store is in use by another process")
	ErrNotFound    = errors.New("no store")
	ErrClosed      = errors.New("the store is closed")
	ErrFull        = errors.New("there is no room on the disk")
	ErrDamaged     = errors.New("stored data is damaged")
	ErrUnavailable = errors.New("the store's files cannot be used")
	ErrUncertain   = errors.New("the write may or may not have been committed")
)

// Damaged returns an error that matches [ErrDamaged].
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

func missing(path string) error { return Damaged("%s is missing", path) }

// Refused makes an error of the system's match [ErrFull] or [ErrUnavailable]. Nil stays nil.
func Refused(err error) error {
	matches := func(target error) bool { return errors.Is(err, target) }
	switch {
	case err == nil:
		return nil
	case matches(syscall.EFBIG):
		return fmt.Errorf("%w, or files are limited in size (ulimit -f): %w", ErrFull, err)
	case slices.ContainsFunc(diskFullErrors, matches):
		return fmt.Errorf("%w: %w", ErrFull, err)
	case matches(syscall.EMFILE):
		return fmt.Errorf("%w: %w (ulimit -n)", ErrUnavailable, err)
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// unreadable is [Refused] for a file that the store must have.
func unreadable(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return missing(path)
	}
	return Refused(err)
}

// An uncertainError matches only [ErrUncertain]. It hides its cause, since the others promise that nothing changed.
type uncertainError struct{ cause error }

func (e uncertainError) Error() string { return ErrUncertain.Error() + ": " + e.cause.Error() }
func (uncertainError) Unwrap() error   { return ErrUncertain }

// certain is for the error of a switch between generations that hold the same data, where either will do.
func certain(err error) error {
	if uncertain, ok := errors.AsType[uncertainError](err); ok {
		return Refused(uncertain.cause)
	}
	return err
}

// guard turns a panic in Badger into an error. It panics on some damaged tables,
// and its files are mapped into memory, where a failing disk is a memory fault.
func guard(path string, read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			firstLine, _, _ := strings.Cut(strings.TrimSpace(fmt.Sprint(cause)), "\n")
			err = Damaged("%s cannot be read: %.200s", path, firstLine)
		}
	}()
	return read()
}
