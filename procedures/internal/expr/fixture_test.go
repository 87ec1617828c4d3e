package expr

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"
)

// A flight is the row of the tests.
type flight struct {
	dist, country Value
}

func flightScope() Scope[*flight] {
	return Scope[*flight]{
		Name: func(n *Node) (Evaluator[*flight], error) {
			if n.Name != "dist" {
				return nil, errors.New("no such name")
			}
			return func(f *flight) (Value, error) { return f.dist, nil }, nil
		},
		Property: func(owner, property *Node) (Evaluator[*flight], error) {
			switch {
			case owner.Name != "source":
				return nil, owner.Errorf("no such end")
			case property.Name != "country":
				return nil, errors.New("no such property")
			}
			return func(f *flight) (Value, error) { return f.country, nil }, nil
		},
		Parameter: parameter,
		Functions: map[string]func(*Node) (Evaluator[*flight], error){
			"host.spell": func(call *Node) (Evaluator[*flight], error) {
				if len(call.Operands) != 1 {
					return nil, errors.New("one argument, please")
				}
				return func(*flight) (Value, error) { return Text(call.Operands[0].String()), nil }, nil
			},
		},
	}
}

func parameter(name string) (Value, error) {
	v, given := map[string]Value{"n": Int(-5), "text": Text("' OR true //"), "0": List(Int(1), Float(2))}[name]
	if !given {
		return null, errors.New("no such parameter")
	}
	return v, nil
}

func mustParse(t testing.TB, text string) *Node {
	t.Helper()
	n, err := Parse(text)
	if err != nil {
		t.Fatalf("%.100s: %v", text, err)
	}
	return n
}

func mustCompile(t testing.TB, text string, scope Scope[*flight]) Evaluator[*flight] {
	t.Helper()
	evaluate, err := Compile(mustParse(t, text), scope)
	if err != nil {
		t.Fatalf("%.100s: %v", text, err)
	}
	return evaluate
}

// valueOf evaluates a text for a flight of 300 miles from the US.
func valueOf(text string) (Value, error) {
	n, err := Parse(text)
	if err != nil {
		return null, err
	}
	evaluate, err := Compile(n, flightScope())
	if err != nil {
		return null, err
	}
	return evaluate(&flight{Int(300), Text("US")})
}

// failsAt wants an error just after the » in a text.
func failsAt(t *testing.T, marked, want string) {
	t.Helper()
	before, after, _ := strings.Cut(marked, "»")
	lines := strings.Split(before, "\n")
	column := 1 + utf8.RuneCountInString(lines[len(lines)-1])

	_, err := valueOf(before + after)
	got, ok := errors.AsType[*Error](err)
	if !ok || got.Line != len(lines) || got.Column != column || !strings.Contains(got.Err.Error(), want) {
		t.Errorf("%.80s\ngave %v\nwant line %d, column %d: %s", marked, err, len(lines), column, want)
	}
}
