package export

import (
	"slices"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// A valueKind is the narrowest type that holds all of a column's values.
type valueKind uint8

const (
	noValues valueKind = iota
	boolValues
	intValues
	floatValues
	textValues
)

func kindOf(t store.Term) valueKind {
	switch t.Value().(type) {
	case quad.Bool:
		return boolValues
	case quad.Int:
		return intValues
	case quad.Float:
		if _, finite := t.Number(); finite {
			return floatValues
		}
	}
	return textValues
}

// A column is a property of nodes or of edges.
type column struct {
	name     string
	place    int
	kind     valueKind
	isResult bool
	// disguised is set if some text would be read back from CSV as a number or truth
	// value, and typed if some value is one.
	disguised, typed bool
	// namesDirection is set if some value is a word that says, in the column Type, whether an edge is directed.
	namesDirection bool
}

func (c *column) see(value store.Term) {
	kind := kindOf(value)
	if kind != textValues {
		c.typed = true
	} else if !c.disguised {
		c.disguised = mayPassForValue(value.String())
	}
	if kind == textValues && !c.namesDirection {
		word := value.String()
		c.namesDirection = strings.EqualFold(word, "directed") || strings.EqualFold(word, "undirected")
	}
	if c.kind != noValues && (c.kind == boolValues) != (kind == boolValues) {
		kind = textValues
	}
	c.kind = max(c.kind, kind)
}

// mayPassForValue errs towards yes, since readers of tables take numbers in many spellings.
func mayPassForValue(text string) bool {
	const marks = ".,'\u2019\u00a0\u202f\u2009" // Of decimals and thousands.
	folded := strings.ToLower(text)
	if store.ParseValue(folded) != store.Text(folded) {
		return true
	}
	return strings.ContainsAny(text, marks) && strings.Trim(text, marks+"+-0123456789eE") == ""
}

// xmlType is the same word in GraphML and GEXF.
func (c *column) xmlType() string {
	return [...]string{"string", "boolean", "long", "double", "string"}[c.kind]
}

// columns match names in any letter case, as the store does.
type columns struct {
	list   []*column
	byName map[string]*column
}

func (cs *columns) find(name string) *column { return cs.byName[strings.ToLower(name)] }

func (cs *columns) named(name string) *column {
	c := cs.find(name)
	if c == nil {
		if cs.byName == nil {
			cs.byName = map[string]*column{}
		}
		c = &column{name: name, place: len(cs.list)}
		cs.list = append(cs.list, c)
		cs.byName[strings.ToLower(name)] = c
	}
	return c
}

// extra adds a column of text that no property's name leads to.
func (cs *columns) extra(name string) *column {
	c := &column{name: name, place: len(cs.list), kind: textValues}
	cs.list = append(cs.list, c)
	return c
}

// reserve renames the columns that a reader would take for something else.
func (x *exporter) reserve(cs *columns, names ...string) {
	plain := strings.NewReplacer(" ", "", "_", "", "-", "", "~", "", ":", "", ".", "", "#", "", "*", "")
	for _, c := range cs.list {
		if slices.Contains(names, plain.Replace(strings.ToLower(c.name))) {
			name := c.name + "_property"
			for cs.find(name) != nil {
				name += "_"
			}
			x.warn("the property %q is written as %q, since the format has its own use for that name", c.name, name)
			c.name = name
		}
	}
}

type cell struct {
	column *column
	value  store.Term
}
