package expr

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"
	"unicode"
)

// A Form says what a node is, and so what its fields mean.
type Form uint8

// The forms.
const (
	LiteralForm    Form = iota // Value.
	NameForm                   // Name.
	ParameterForm              // $Name.
	PropertyForm               // The property Name of the one operand.
	OperatorForm               // Name is as in "+" and "IS NOT NULL", or one of the constants below.
	ChainForm                  // Operands, with one of Comparisons between each two.
	FunctionForm               // Name is in lower case, and may have dots.
	CaseForm                   // Operands are pairs of WHEN and THEN, and then ELSE.
	SimpleCaseForm             // Likewise, after the value that each WHEN is compared with.
	MapForm                    // Keys[i] names Operands[i].
	ProjectionForm             // Operands[0] is the subject, and Keys[i] names Operands[i+1]. Name is "*" if it has .*.
	LabelForm                  // Whether the one operand has Labels.
	IterationForm              // Name is "all", "any", "none", "single", [Comprehension] or [Reduce].
	HostForm                   // Host.
)

// The iterations that are not quantifiers, whose operands are the list and the condition.
const (
	Comprehension = "comprehension" // Its operands are the list, the condition and the result.
	Reduce        = "reduce"        // Its operands are the list, the initial value and the step.
)

// The operators that have no spelling of their own.
const (
	Negate   = "negate"
	Plus     = "plus"
	MakeList = "list"
	Index    = "index"
	Slice    = "slice" // Its operands are the list and both bounds.
)

// The bounds of a slice that leaves them out.
var (
	sliceStart = Int(0)
	sliceEnd   = Int(math.MaxInt64)
)

// A Node is an expression, as a syntax tree. Do not change one.
type Node struct {
	Form        Form
	Name        string
	Value       Value
	Operands    []*Node
	Comparisons []string
	Distinct    bool // As in count(DISTINCT x).
	Keys        []string
	Variables   []*Node      // The names that an iteration binds: its item, and then any accumulator.
	Labels      *Node        // Names under the operators AND, OR and NOT.
	Host        fmt.Stringer // What the host parsed, such as a pattern.

	source     string
	at         int // Where its own token is.
	start, end int
}

// Written returns the expression as it was typed.
func (n *Node) Written() string { return n.source[n.start:n.end] }

// Offset is where the node's own token is, in bytes.
func (n *Node) Offset() int { return n.at }

// All yields the node and all the operands under it, parents first.
func (n *Node) All() iter.Seq[*Node] { return func(yield func(*Node) bool) { n.walk(yield) } }

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, operand := range n.Operands {
		if !operand.walk(yield) {
			return false
		}
	}
	return true
}

// rewrite copies a tree, and lets change alter each copy after its operands.
func (n *Node) rewrite(change func(*Node)) *Node {
	copied := *n
	copied.Operands = make([]*Node, len(n.Operands))
	for i, operand := range n.Operands {
		copied.Operands[i] = operand.rewrite(change)
	}
	copied.Variables = nil
	for _, variable := range n.Variables {
		copied.Variables = append(copied.Variables, variable.rewrite(change))
	}
	change(&copied)
	return &copied
}

// FoldCase returns a copy whose names and properties are in lower case.
func (n *Node) FoldCase() *Node {
	return n.rewrite(func(n *Node) {
		if n.Form == NameForm || n.Form == PropertyForm {
			n.Name = strings.Map(foldRune, n.Name)
		}
	})
}

// foldRune leaves alone a letter such as İ, which [strings.EqualFold] does not match with its lower case.
func foldRune(c rune) rune {
	for _, lower := range []rune{unicode.ToLower(unicode.ToUpper(c)), unicode.ToLower(c)} {
		if strings.EqualFold(string(c), string(lower)) {
			return lower
		}
	}
	return c
}

// Bind returns a copy in which each $parameter is a literal. An error is placed at the parameter.
func (n *Node) Bind(parameter func(name string) (Value, error)) (*Node, error) {
	var failure error
	var bytes int64
	bound := n.rewrite(func(n *Node) {
		n.absorbSign()
		if n.Form != ParameterForm || failure != nil {
			return
		}
		v, err := parameter(n.Name)
		bytes += v.Bytes()
		switch {
		case err != nil:
		case bytes > maxMadeBytes:
			err = fmt.Errorf("the parameters come to more than the limit of %d MiB", maxMadeBytes>>20)
		default:
			err = checkLiteral(v, 1)
		}
		failure = n.Locate(err)
		n.Form, n.Name, n.Value = LiteralForm, "", v
	})
	if failure != nil {
		return nil, failure
	}
	return bound, nil
}

// checkLiteral refuses a value that no literal spells.
func checkLiteral(v Value, depth int) error {
	switch {
	case depth > maxDepth:
		return fmt.Errorf("this parameter's lists are nested more than %d deep", maxDepth)
	case !isFinite(v.Float()):
		return errors.New("this parameter has a number that is not finite")
	case v.isEntity():
		return fmt.Errorf("this parameter has %s", Describe(v))
	}
	for _, item := range v.parts() {
		if err := checkLiteral(item, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// absorbSign turns a negated number into a literal, so that -1 and -(1) are one tree.
func (n *Node) absorbSign() {
	if n.Form != OperatorForm || n.Name != Negate || n.Operands[0].Form != LiteralForm {
		return
	}
	if v, err := negated(n.Operands[0].Value); err == nil {
		n.Form, n.Name, n.Value, n.Operands = LiteralForm, "", v, nil
	}
}
