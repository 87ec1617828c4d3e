package expr

import (
	"fmt"
	"regexp"
	"strings"
)

// A machine is what the parts of a compiled expression share.
type machine struct {
	lenient *Lenient // Nil for Cypher's meaning.
	budget  *Budget  // It may be nil, as may graph.
	graph   Graph

	made       int64 // Bytes, in this evaluation.
	folded     int64 // Bytes that were made for constants, if there is no budget to keep them.
	foldFailed bool  // No more is tried then, since an error is costly to place.

	sets         map[*shape]*set // A parameter may be searched in many places.
	patterns     map[string]*regexp.Regexp
	patternBytes int64
}

var errTooMuch = MemoryFault.Errorf("the expression would make more than %d MiB of text and lists", maxMadeBytes>>20)

// allow checks that one evaluation has room for so much.
func (m *machine) allow(bytes int64) error {
	switch {
	case m.budget != nil:
		return m.budget.allow(bytes)
	case bytes > maxMadeBytes:
		return errTooMuch
	}
	return nil
}

// charge counts memory before it is allocated.
func (m *machine) charge(bytes int64) error {
	if err := m.allow(m.made + bytes); err != nil {
		return err
	}
	m.made += bytes
	return nil
}

// admit passes a new list or map. Its parts may be shared, so it may be far larger than what was charged for it.
func (m *machine) admit(v Value) (Value, error) {
	if m.lenient != nil {
		return v, nil
	}
	if err := CheckDepth(v); err != nil {
		return null, err
	}
	return v, m.allow(v.Bytes())
}

func (m *machine) tick() error {
	if m.budget == nil {
		return nil
	}
	return m.budget.Tick()
}

// longWorkBytes is the size of operands from which the work on them is worth more than one tick.
const longWorkBytes = 4 << 10

// worked ends a query that was cancelled during work on large values.
func (m *machine) worked(bytes int64) error {
	if bytes < longWorkBytes || m.budget == nil {
		return nil
	}
	return m.budget.look()
}

// piece returns part of a text. Under a budget it is a copy, or it would hold on to more than its Bytes.
func (m *machine) piece(text string) (Value, error) {
	if m.budget == nil {
		return Text(text), nil
	}
	if err := m.charge(int64(len(text))); err != nil {
		return null, err
	}
	return Text(strings.Clone(text)), nil
}

// An operation is an operator or a function.
type operation struct {
	signature
	ofGraph   bool // It is for maps, nodes, relationships or paths.
	seesNulls bool // Otherwise a null operand makes the result null.
	apply     implementation
}

// An implementation must not keep the slice, which is used again for the next row.
type implementation func(s *site, v []Value) (Value, error)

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

// spoken is what a message calls an operator or a function.
func (n *Node) spoken() string {
	if name, has := spokenNames[n.Name]; has && n.Form == OperatorForm {
		return name
	}
	return n.Name
}

// wrongTypes names the operation, what it takes, and what it was given.
func (s *site) wrongTypes(wanted string, given ...Value) error {
	return s.refuse(TypeFault, wanted, given...)
}

func (s *site) refuse(fault Fault, wanted string, given ...Value) error {
	described := make([]string, len(given))
	for i, v := range given {
		described[i] = Describe(v)
	}
	return fault.Errorf("%s takes %s, but was given %s", s.node.spoken(), wanted, strings.Join(described, " and "))
}

// Describe says what a value is, briefly, for a message.
func Describe(v Value) string {
	switch {
	case v.IsNull():
		return "null"
	case v.hasParts() || v.isEntity():
		return "a " + v.Kind().String()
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
