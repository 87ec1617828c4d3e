package check

import (
	"fmt"
	"iter"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// A scope is some names, before those of the scopes around it. A nil one has none.
type scope struct {
	names     []string
	variables []*Variable // One for each name.
	byName    map[string]*Variable
	outer     *scope
}

func (s *scope) add(name string, v *Variable) {
	if s.byName == nil {
		s.byName = map[string]*Variable{}
	}
	s.byName[name] = v
	s.names = append(s.names, name)
	s.variables = append(s.variables, v)
}

func (s *scope) find(name string) *Variable {
	for ; s != nil; s = s.outer {
		if v := s.byName[name]; v != nil {
			return v
		}
	}
	return nil
}

// namesWithin yields those that the scope has beyond what one around it has.
func (s *scope) namesWithin(around *scope) iter.Seq[string] {
	var names []string
	for ; s != nil && s != around; s = s.outer {
		names = append(names, s.names...)
	}
	slices.Sort(names)
	return slices.Values(slices.Compact(names))
}

// variable makes one that no name stands for yet.
func (c *checker) variable(name string, t expr.Type) *Variable {
	v := &Variable{Name: name, Number: c.Variables, Type: t}
	c.Variables++
	return v
}

func (c *checker) anonymous(t expr.Type) *Variable {
	return c.variable(fmt.Sprintf("anon_%d", c.Variables), t)
}

// declare takes nil for no name.
func (c *checker) declare(name *expr.Node, t expr.Type) *Variable {
	if name == nil {
		return c.anonymous(t)
	}
	v := c.variable(name.Name, t)
	c.scope.add(name.Name, v)
	c.Bindings[name] = v
	return v
}

// declareNew refuses a name that is in use.
func (c *checker) declareNew(name *expr.Node, t expr.Type) *Variable {
	if c.isBound(name) {
		c.failf(name, "the variable %q is declared already", name.Name)
	}
	return c.declare(name, t)
}

func (c *checker) isBound(name *expr.Node) bool { return name != nil && c.scope.find(name.Name) != nil }

// resolve never returns nil.
func (c *checker) resolve(name *expr.Node) *Variable {
	v := c.scope.find(name.Name)
	switch {
	case v != nil:
		c.bind(name, v)
		return v
	case c.err != nil:
	case c.grouping != nil && c.grouping.input.find(name.Name) != nil:
		c.failUngrouped(name)
	default:
		c.fail(name, store.Unknown("variable", name.Name, c.scope.namesWithin(nil)))
	}
	return c.anonymous(expr.AnyType)
}

// bind says that an expression reads a variable.
func (c *checker) bind(n *expr.Node, v *Variable) {
	c.Bindings[n] = v
	v.IsRead = true
	for _, e := range c.enclosing {
		if v.Number < e.firstOwn {
			e.imports[v] = true
		}
	}
}

// reference returns an expression that reads a variable.
func (c *checker) reference(at *expr.Node, v *Variable) *expr.Node {
	n := syntax.Derived(at, expr.NameForm, v.Name)
	c.bind(n, v)
	return n
}

// An enclosure is a nested query that is being checked.
type enclosure struct {
	firstOwn int // The number of its first variable.
	imports  map[*Variable]bool
	hidden   *scope
}

// Uses returns the variables that an expression reads and does not itself declare. One may repeat.
func (s *Statement) Uses(n *expr.Node) []*Variable { return s.appendUses(nil, n) }

func (s *Statement) appendUses(uses []*Variable, n *expr.Node) []*Variable {
	if v := s.Bindings[n]; v != nil {
		return append(uses, v)
	}
	if nested := s.Nested[n]; nested != nil {
		return append(uses, nested.Imports...)
	}
	before := len(uses)
	for _, operand := range n.Operands {
		uses = s.appendUses(uses, operand)
	}
	for _, local := range n.Variables {
		kept := slices.DeleteFunc(uses[before:], func(v *Variable) bool { return v == s.Bindings[local] })
		uses = uses[:before+len(kept)]
	}
	return uses
}
