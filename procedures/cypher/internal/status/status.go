// Package status marks an error with what kind of fault it is. Faults of values have an [expr.Fault] instead.
package status

import (
	"errors"
	"fmt"
)

// A Class is a kind of fault.
type Class uint8

// The classes.
const (
	None Class = iota
	Syntax
	ParameterMissing
	ProcedureNotFound
	ProcedureFailed
	EntityNotFound
	Semantic
	Constraint
	Writes // Where writing is not allowed.
	Outdated
)

type classed struct {
	error
	class Class
}

func (c classed) Unwrap() error { return c.error }

// Wrap gives an error the class, unless it has one. Nil stays nil.
func (c Class) Wrap(err error) error {
	if err == nil || Of(err) != None {
		return err
	}
	return classed{err, c}
}

// Errorf is [Class.Wrap] for a new error.
func (c Class) Errorf(format string, args ...any) error { return c.Wrap(fmt.Errorf(format, args...)) }

// Of returns an error's class.
func Of(err error) Class {
	found, _ := errors.AsType[classed](err)
	return found.class
}
