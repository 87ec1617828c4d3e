package expr

import (
	"fmt"
	"regexp"
	"strings"
)

// A machine is what the parts of a compiled expression share.
type machine struct {
	lenient *Lenient // Nil for Cypher's meaning.

	made       int64 // Bytes, in this evaluation.
	folded     int64 // Bytes that were made for constants.
	foldFailed bool  // No more is tried then, since an error is costly to place.

	sets         map[*shape]*set // A parameter may be searched in many places.
	patterns     map[string]*regexp.Regexp
	patternBytes int64
}

var errTooMuch = fmt.Errorf("the expression would make more than %d MiB of text and lists", maxMadeBytes>>20)

// charge counts memory before it is allocated.
func (m *machine) charge(bytes int64) error {
	if bytes > maxMadeBytes-m.made {
		return errTooMuch
	}
	m.made += bytes
	return nil
}

// An operation is an operator or a function.
type operation struct {
	least, most int  // How many arguments a function takes.
	seesNulls   bool // Otherwise a null operand makes the result null.
	// apply must not keep the slice, which is used again for the next row.
	apply func(s *site, v []Value) (Value, error)
}

func (m *machine) operation(n *Node) operation {
	if op, differs := lenientOperations[n.Name]; differs && m.lenient != nil {
		return op
	}
	if n.Form == FunctionForm {
		return functions[n.Name]
	}
	return operators[n.Name]
}

// A site is one use of an operation.
type site struct {
	*machine
	node    *Node
	members *set // Of a constant list after IN.

	unlike   func(Mismatch)
	reported [kindCount][kindCount]bool
}

var spokenNames = map[string]string{Negate: "-", Plus: "+", Index: "an index", Slice: "a slice"}

// wrongTypes names the operation, what it takes, and what it was given.
func (s *site) wrongTypes(wanted string, given ...Value) error {
	name := s.node.Name
	if spoken, has := spokenNames[name]; has {
		name = spoken
	}
	described := make([]string, len(given))
	for i, v := range given {
		described[i] = describe(v)
	}
	return fmt.Errorf("%s takes %s, but was given %s", name, wanted, strings.Join(described, " and "))
}

func describe(v Value) string {
	switch {
	case v.IsNull():
		return "null"
	case v.Kind() == ListKind:
		return "a list"
	case v.isText():
		return fmt.Sprintf("the %s %.40q", v.Kind(), v.text)
	}
	return fmt.Sprintf("the %s %s", v.Kind(), v)
}

// A Mismatch is a comparison that met values of unlike kinds, as dist < '500' does. It is no error:
// = is then false, <> true, and the others null. IN and the tests of text count as comparisons.
type Mismatch struct {
	At          *Node
	Left, Right Kind
}

// Err describes the mismatch, as an [*Error] at the operator.
func (m Mismatch) Err() error {
	return m.At.Errorf("a value of type %s is compared with one of type %s", m.Left, m.Right)
}

func (s *site) noteUnlike(left, right Kind) {
	if s.unlike != nil && !s.reported[left][right] {
		s.reported[left][right] = true
		s.unlike(Mismatch{s.node, left, right})
	}
}
