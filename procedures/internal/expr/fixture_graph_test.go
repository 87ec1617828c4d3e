package expr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

// A couple is the graph (ann:A:B {name: 'Ann', age: 30})-[knows:KNOWS {since: 1999}]->(bob), with a deleted node.
type couple struct{}

var (
	ann, bob, gone = GraphNode(0), GraphNode(1), GraphNode(2)
	knows          = Relationship(0, "group")

	errGone = errors.New("the node is deleted")
)

func (g couple) Property(entity Value, key string) (Value, error) {
	all, err := g.Properties(entity)
	return all.Get(key), err
}

func (couple) Properties(entity Value) (Value, error) {
	switch entity {
	case ann:
		return Map([]string{"name", "age"}, []Value{Text("Ann"), Int(30)}), nil
	case knows:
		return Map([]string{"since"}, []Value{Int(1999)}), nil
	case gone:
		return null, errGone
	}
	return Map(nil, nil), nil
}

func (couple) Labels(node Value) ([]string, error) {
	if node == gone {
		return nil, errGone
	}
	return map[Value][]string{ann: {"A", "B"}, knows: {"KNOWS"}}[node], nil
}

func (g couple) HasLabel(entity Value, label string) (bool, error) {
	labels, err := g.Labels(entity)
	return slices.Contains(labels, label), err
}

func (couple) Type(Value) (string, error) { return "KNOWS", nil }

func (couple) Ends(Value) (source, target Value) { return ann, bob }

func (couple) ID(entity Value) (int64, error) {
	number, _ := entity.Identity()
	return int64(number) + 100, nil
}

func (couple) ElementID(entity Value) (string, error) {
	number, group := entity.Identity()
	return fmt.Sprint(group, "#", number), nil
}

// bindings are the row of a query, in which iterations find their variables by name.
type bindings map[string]Value

func coupleRow() bindings {
	return bindings{"ann": ann, "bob": bob, "gone": gone, "knows": knows, "path": Path(ann, knows, bob), "one": Int(1)}
}

func queryScope(budget *Budget) Scope[bindings] {
	return Scope[bindings]{
		Name: func(n *Node) (Evaluator[bindings], error) {
			return func(row bindings) (Value, error) { return row[n.Name], nil }, nil
		},
		Local: func(variable *Node) func(bindings, Value) {
			return func(row bindings, v Value) { row[variable.Name] = v }
		},
		Parameter: parameter,
		Graph:     couple{},
		Budget:    budget,
	}
}

func inScope(text string, scope Scope[bindings]) (Value, error) {
	n, err := Parse(text)
	if err != nil {
		return null, err
	}
	evaluate, err := Compile(n, scope)
	if err != nil {
		return null, err
	}
	return evaluate(coupleRow())
}

func smallBudget() *Budget { return NewBudget(context.Background(), 4<<20) }

// inQuery evaluates a text as a query on the couple would.
func inQuery(text string) (Value, error) { return inScope(text, queryScope(smallBudget())) }

func mustEvaluate(t *testing.T, text string) Value {
	t.Helper()
	v, err := inQuery(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

// typeIn drives [Infer] as a checker would, with the types of the couple's row.
func typeIn(n *Node, locals map[string]Type) (Type, error) {
	if n.Form == NameForm {
		if v, isBound := coupleRow()[n.Name]; isBound {
			return typeOfValue(v), nil
		}
		if t, isLocal := locals[n.Name]; isLocal {
			return t, nil
		}
		return AnyType, nil
	}
	operands := make([]Type, len(n.Operands))
	for i, operand := range n.Operands {
		var err error
		if operands[i], err = typeIn(operand, locals); err != nil {
			return AnyType, err
		}
		if n.Form == IterationForm && i == 0 {
			locals = map[string]Type{n.Variables[0].Name: operands[0].Item()}
		}
	}
	return Infer(n, operands)
}
