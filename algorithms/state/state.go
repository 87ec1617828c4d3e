// Package state lets a kernel keep its state opaque and still have it saved or
// sent elsewhere: the state lists its fields, and each field turns into bytes
// and back. Where the bytes go is the caller's business.
package state

import (
	"encoding/binary"
	"fmt"
)

// A Holder lists the fields that together rebuild it. Calling Decode on each
// field of a zero Holder, in order, must restore the one that was encoded.
type Holder interface {
	// Fields returns the same distinct names in the same order, whatever the Holder contains. Each field
	// points into the Holder, so the receiver must be a pointer. Saved state is found by these names:
	// renaming a field, or changing its type, makes what was saved before unreadable.
	Fields() []Field
}

// Scalar is a type of fixed size, encoded little-endian.
type Scalar interface {
	bool | uint8 | int32 | uint32 | int64 | uint64 | float64
}

// A Field is one named part of a Holder.
type Field struct {
	Name   string
	Encode func() []byte
	Decode func([]byte) error
}

// Slice describes the slice that p points to.
func Slice[T Scalar](name string, p *[]T) Field {
	var zero T
	size := binary.Size(zero)
	return Field{
		Name:   name,
		Encode: func() []byte { return encode(*p, size) },
		Decode: func(data []byte) error {
			if len(data)%size != 0 {
				return fmt.Errorf("field %s: %d bytes do not divide into items of %d", name, len(data), size)
			}
			*p = nil
			if len(data) == 0 {
				return nil
			}
			*p = make([]T, len(data)/size)
			_, err := binary.Decode(data, binary.LittleEndian, *p)
			return err
		},
	}
}

// Value describes the single value that p points to.
func Value[T Scalar](name string, p *T) Field {
	size := binary.Size(*p)
	return Field{
		Name:   name,
		Encode: func() []byte { return encode([]T{*p}, size) },
		Decode: func(data []byte) error {
			if len(data) != size {
				return fmt.Errorf("field %s has %d bytes, not %d", name, len(data), size)
			}
			_, err := binary.Decode(data, binary.LittleEndian, p)
			return err
		},
	}
}

func encode[T Scalar](items []T, size int) []byte {
	data := make([]byte, len(items)*size)
	_, _ = binary.Encode(data, binary.LittleEndian, items) // Fails only on a short buffer or a type of no fixed size.
	return data
}

// Nested puts the fields of one part of a Holder under a prefix.
func Nested(prefix string, fields []Field) []Field {
	for i := range fields {
		fields[i].Name = prefix + "." + fields[i].Name
	}
	return fields
}

// A RestartError is how a kernel declines to resume. It is no failure: the
// caller computes afresh, and passes the reason on to the user.
type RestartError struct {
	Reason string
}

func (e *RestartError) Error() string { return e.Reason }

// Restart returns a *RestartError with a formatted reason.
func Restart(format string, args ...any) error {
	return &RestartError{Reason: fmt.Sprintf(format, args...)}
}
