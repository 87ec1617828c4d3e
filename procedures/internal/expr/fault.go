package expr

import (
	"errors"
	"fmt"
)

// A Fault is a class of errors.
type Fault uint8

// The faults.
const (
	NoFault         Fault = iota // An error of syntax, or of the host's.
	TypeFault                    // An operand is of the wrong type.
	ArgumentFault                // An argument is out of range.
	ArithmeticFault              // An integer overflows, or is divided by zero.
	MemoryFault                  // A value is too large or too deep.
)

type faultError struct {
	fault Fault
	err   error
}

func (e *faultError) Error() string { return e.err.Error() }

func (e *faultError) Unwrap() error { return e.err }

// Errorf is [fmt.Errorf] for an error of this class.
func (f Fault) Errorf(format string, args ...any) error {
	return &faultError{f, fmt.Errorf(format, args...)}
}

// FaultOf returns the class of an error, or of one that it wraps.
func FaultOf(err error) Fault {
	if classed, found := errors.AsType[*faultError](err); found {
		return classed.fault
	}
	return NoFault
}
