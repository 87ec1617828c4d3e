package engine

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// A Table is what a procedure answers with, column by column. Its methods add a
// column of the given name, and keep the slice. Rows that tie stay in the table's order.
type Table struct {
	columns  []series
	summary  map[string]Value
	warnings []string
	perNode  bool         // Row v is that of node v.
	terms    []store.Term // Of the column "node", where it is text and they are known.
}

// A series is one column. Its type says which slice is used.
type series struct {
	Name   string
	Type   Type
	Nodes  []int32
	Floats []float64
	Ints   []int64 // Truth values too.
	Texts  []string
	// HasNulls says that a float which is not finite stands for null.
	HasNulls bool `msgpack:",omitempty"`
}

func (s *series) len() int { return len(s.Nodes) + len(s.Floats) + len(s.Ints) + len(s.Texts) }

func (t *Table) with(s series) *Table {
	t.columns = append(t.columns, s)
	return t
}

// Nodes adds a column of the view's nodes.
func (t *Table) Nodes(name string, nodes []int32) *Table {
	return t.with(series{Name: name, Type: NodeType, Nodes: nodes})
}

// NodeNames adds a column of nodes that need not be in the view.
func (t *Table) NodeNames(name string, ids []string) *Table {
	return t.with(series{Name: name, Type: NodeType, Texts: ids})
}

// Floats adds a column of finite numbers.
func (t *Table) Floats(name string, values []float64) *Table {
	return t.with(series{Name: name, Type: FloatType, Floats: values})
}

// FloatsOrNull adds a column of numbers, in which any that is not finite is null. It cannot rank the rows.
func (t *Table) FloatsOrNull(name string, values []float64) *Table {
	return t.with(series{Name: name, Type: FloatType, Floats: values, HasNulls: true})
}

// Ints adds a column of whole numbers.
func (t *Table) Ints(name string, values []int64) *Table {
	return t.with(series{Name: name, Type: IntType, Ints: values})
}

// Bools adds a column of truth values.
func (t *Table) Bools(name string, values []bool) *Table {
	s := series{Name: name, Type: BoolType, Ints: make([]int64, len(values))}
	for i, b := range values {
		s.Ints[i] = Bool(b).whole
	}
	return t.with(s)
}

// Texts adds a column of text.
func (t *Table) Texts(name string, values []string) *Table {
	return t.with(series{Name: name, Type: TextType, Texts: values})
}

// Summarize adds an entry to meta.summary.
func (t *Table) Summarize(name string, v Value) *Table {
	if t.summary == nil {
		t.summary = map[string]Value{}
	}
	t.summary[name] = v
	return t
}

// Warn adds a warning about the result, which stays with it when it is cached.
func (t *Table) Warn(format string, args ...any) *Table {
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
	return t
}

// Fields implements [state.Holder].
func (t *Table) Fields() []state.Field {
	return []state.Field{
		encoded("columns", &t.columns, msgpack.Marshal, msgpack.Unmarshal),
		encoded("warnings", &t.warnings, msgpack.Marshal, msgpack.Unmarshal),
		encoded("summary", &t.summary, json.Marshal, json.Unmarshal),
	}
}

// encoded describes a field of plain data, which always encodes.
func encoded[T any](
	name string,
	p *T,
	marshal func(any) ([]byte, error),
	unmarshal func([]byte, any) error,
) state.Field {
	return state.Field{
		Name: name,
		Encode: func() []byte {
			data, _ := marshal(*p)
			return data
		},
		Decode: func(data []byte) error { return unmarshal(data, p) },
	}
}

func (t *Table) column(name string) *series {
	if i := slices.IndexFunc(t.columns, func(s series) bool { return s.Name == name }); i >= 0 {
		return &t.columns[i]
	}
	return nil
}

func (t *Table) len() int {
	if len(t.columns) == 0 {
		return 0
	}
	return t.columns[0].len()
}

// pick returns a copy of some rows, with the summary and warnings.
func (t *Table) pick(rows []int32) *Table {
	picked := &Table{summary: t.summary, warnings: t.warnings, terms: pickFrom(t.terms, rows)}
	for _, s := range t.columns {
		s.Nodes = pickFrom(s.Nodes, rows)
		s.Floats = pickFrom(s.Floats, rows)
		s.Ints = pickFrom(s.Ints, rows)
		s.Texts = pickFrom(s.Texts, rows)
		picked.with(s)
	}
	return picked
}

func pickFrom[T any](column []T, rows []int32) []T {
	if len(column) == 0 {
		return nil
	}
	var none T
	return graph.Select(column, rows, none)
}

// nodeTerms returns each row's node as it is stored, if the table has the column "node".
func (t *Table) nodeTerms(view *store.LiveView) []store.Term { return t.termsIn("node", view) }

func (t *Table) termsIn(column string, view *store.LiveView) []store.Term {
	nodes := t.column(column)
	if nodes == nil || t.terms != nil {
		return t.terms
	}
	terms := make([]store.Term, 0, t.len())
	for _, v := range nodes.Nodes {
		terms = append(terms, view.Node(v))
	}
	for _, id := range nodes.Texts {
		terms = append(terms, store.IRI(id))
	}
	return terms
}

func (s *series) numbers() []float64 {
	if s.Type == FloatType {
		return s.Floats
	}
	numbers := make([]float64, len(s.Ints))
	for i, n := range s.Ints {
		numbers[i] = float64(n)
	}
	return numbers
}

func (s *series) cell(view *store.LiveView, row int32) Value {
	switch {
	case s.HasNulls && !isFinite(s.Floats[row]):
		return Value{}
	case s.Type == FloatType:
		return Float(s.Floats[row])
	case len(s.Nodes) > 0:
		return Node(view.Node(s.Nodes[row]).String())
	case len(s.Texts) > 0:
		return Value{kind: s.Type, text: s.Texts[row]}
	}
	return Value{kind: s.Type, whole: s.Ints[row]}
}

func notFinite(what string, x float64) error {
	return fmt.Errorf("a %s came out as %v; the weights may be too extreme", what, x)
}

// check holds a table to its procedure's declaration and its view's nodes, and keeps NaN from users.
func (t *Table) check(p *Procedure, nodes int) error {
	for _, s := range t.columns {
		declared := slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == s.Name && c.Type == s.Type })
		if !declared || s.len() != t.len() {
			return fmt.Errorf("the column %q is not as the procedure declares it, or not as long as the others", s.Name)
		}
		for _, v := range s.Nodes {
			if v < 0 || int(v) >= nodes {
				return fmt.Errorf("the column %q has the node number %d, and the view has %d nodes", s.Name, v, nodes)
			}
		}
		for _, x := range s.Floats {
			if !isFinite(x) && (!s.HasNulls || s.Name == p.rankColumn()) {
				return notFinite(s.Name, x)
			}
		}
	}
	return nil
}
