package cypher_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher"
)

// A cellReader reads the TCK's notation for values. It shares no code with the parser that is under test.
type cellReader struct {
	tokens []string
	err    error
}

var (
	cellToken = regexp.MustCompile(
		`(?s)'(?:[^'\\]|\\.)*'|` + "`[^`]*`" + `|-?[\d.]+(?:[eE][-+]?\d+)?|-?\pL\w*|\w+|\S`,
	)
	textEscapes = strings.NewReplacer(`\\`, `\`, `\'`, `'`)
)

func parseCell(cell string) (cypher.Value, error) {
	r := &cellReader{tokens: cellToken.FindAllString(cell, -1)}
	v := r.value()
	r.expect("")
	if r.err != nil {
		return nil, fmt.Errorf("reading the cell %s: %w", cell, r.err)
	}
	return v, nil
}

// peek gives "" at the end, and after an error.
func (r *cellReader) peek() string {
	if len(r.tokens) == 0 || r.err != nil {
		return ""
	}
	return r.tokens[0]
}

func (r *cellReader) take() string {
	token := r.peek()
	if token != "" {
		r.tokens = r.tokens[1:]
	}
	return token
}

func (r *cellReader) accept(token string) bool {
	found := r.peek() == token
	if found {
		r.take()
	}
	return found
}

func (r *cellReader) expect(token string) {
	if !r.accept(token) && r.err == nil {
		r.err = fmt.Errorf("expected %q, but found %q", token, r.peek())
	}
}

func (r *cellReader) name() string { return strings.Trim(r.take(), "`") }

func (r *cellReader) listUpTo(closing string, element func()) {
	if r.accept(closing) {
		return
	}
	for element(); r.accept(","); {
		element()
	}
	r.expect(closing)
}

func (r *cellReader) value() cypher.Value {
	switch {
	case r.peek() == "{":
		return r.entries()
	case r.peek() == "(":
		return r.node()
	case r.accept("<"):
		return r.path()
	case !r.accept("["):
		return r.scalar()
	case r.peek() == ":":
		return r.relationship()
	}
	list := cypher.List{}
	r.listUpTo("]", func() { list = append(list, r.value()) })
	return list
}

func (r *cellReader) scalar() cypher.Value {
	token := r.take()
	switch {
	case token == "null":
		return nil
	case token == "true" || token == "false":
		return cypher.Bool(token == "true")
	case len(token) > 1 && token[0] == '\'':
		return cypher.Text(textEscapes.Replace(token[1 : len(token)-1]))
	}
	if n, err := strconv.ParseInt(token, 10, 64); err == nil {
		return cypher.Int(n)
	}
	x, err := strconv.ParseFloat(token, 64)
	if r.err == nil {
		r.err = err
	}
	return cypher.Float(x)
}

// entries reads a map, if one is next.
func (r *cellReader) entries() cypher.Map {
	entries := cypher.Map{}
	if r.accept("{") {
		r.listUpTo("}", func() {
			key := r.name()
			r.expect(":")
			entries[key] = r.value()
		})
	}
	return entries
}

func (r *cellReader) node() (n cypher.Node) {
	n.ID = strconv.Itoa(len(r.tokens)) // Only to tell the nodes of a path apart.
	r.expect("(")
	for r.accept(":") {
		n.Labels = append(n.Labels, r.name())
	}
	n.Properties = r.entries()
	r.expect(")")
	return n
}

// relationship reads what follows the opening bracket.
func (r *cellReader) relationship() (rel cypher.Relationship) {
	r.expect(":")
	rel.Type = r.name()
	rel.Properties = r.entries()
	r.expect("]")
	return rel
}

// path reads what follows the opening bracket.
func (r *cellReader) path() cypher.Path {
	from := r.node()
	path := cypher.Path{Nodes: []cypher.Node{from}}
	for r.err == nil && !r.accept(">") {
		isBackwards := r.accept("<")
		r.expect("-")
		r.expect("[")
		rel := r.relationship()
		r.expect("-")
		if !isBackwards {
			r.expect(">")
		}
		to := r.node()

		rel.Source, rel.Target = from.ID, to.ID
		if isBackwards {
			rel.Source, rel.Target = to.ID, from.ID
		}
		path.Nodes = append(path.Nodes, to)
		path.Relationships = append(path.Relationships, rel)
		from = to
	}
	return path
}

// A speller writes two values alike just if the TCK takes them for the same.
type speller struct{ sortsLists bool }

func (s speller) value(v cypher.Value) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case cypher.Text:
		return strconv.Quote(string(v))
	case cypher.Float:
		if v == 0 {
			v = 0 // Not -0.
		}
		return strconv.FormatFloat(float64(v), 'e', -1, 64)
	case cypher.List:
		items := s.each(v)
		if s.sortsLists {
			slices.Sort(items)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case cypher.Map:
		var entries []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			entries = append(entries, strconv.Quote(key)+": "+s.value(v[key]))
		}
		return "{" + strings.Join(entries, ", ") + "}"
	case cypher.Node:
		return fmt.Sprintf("(%q %s)", slices.Sorted(slices.Values(v.Labels)), s.value(v.Properties))
	case cypher.Relationship:
		return fmt.Sprintf("[:%q %s]", v.Type, s.value(v.Properties))
	case cypher.Path:
		return s.path(v)
	}
	return fmt.Sprint(v)
}

func (s speller) each(values []cypher.Value) []string {
	spelt := make([]string, len(values))
	for i, v := range values {
		spelt[i] = s.value(v)
	}
	return spelt
}

func (s speller) path(p cypher.Path) string {
	if len(p.Nodes) != len(p.Relationships)+1 {
		return fmt.Sprintf("<%d nodes and %d relationships>", len(p.Nodes), len(p.Relationships))
	}
	spelt := s.value(p.Nodes[0])
	for i, rel := range p.Relationships {
		from, to := p.Nodes[i], p.Nodes[i+1]
		arrow := " %s, which does not join them, "
		switch {
		case rel.Source == from.ID && rel.Target == to.ID:
			arrow = "-%s->"
		case rel.Source == to.ID && rel.Target == from.ID:
			arrow = "<-%s-"
		}
		spelt += fmt.Sprintf(arrow, s.value(rel)) + s.value(to)
	}
	return "<" + spelt + ">"
}
