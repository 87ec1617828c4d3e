package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// An itemKind is what a JSON list holds.
type itemKind uint8

const (
	anyItem itemKind = iota
	nodeItem
	edgeItem
	ignoredItem
)

// A member is one of a JSON object's, in the order written.
type member struct {
	name  string
	value json.RawMessage
}

// term returns the value, and its spelling as an id. A list or object is kept as its text.
func (m member) term() (text string, value store.Term) {
	text = string(m.value)
	switch text[0] {
	case 'n':
		return "", store.Term{}
	case '"':
		_ = json.Unmarshal(m.value, &text) // The decoder has checked it.
		if text == "" {
			return "", store.Term{}
		}
		return text, store.Text(text)
	case '[', '{':
		var compact bytes.Buffer
		_ = json.Compact(&compact, m.value)
		return compact.String(), store.Text(compact.String())
	}
	value = store.ParseValue(text)
	// In JSON, 1.0 is 1.
	whole, fraction, found := strings.Cut(text, ".")
	if found && strings.Trim(fraction, "0") == "" {
		text = whole
	}
	return text, value
}

func (m member) isNumber() bool { return m.value[0] == '-' || (m.value[0] >= '0' && m.value[0] <= '9') }

var nestingMembers = []string{"data", "properties", "attributes", "position"}

// membersOf splits a checked object.
func membersOf(object json.RawMessage) (members []member, err error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	for _, err = decoder.Token(); err == nil && decoder.More(); {
		key, _ := decoder.Token()
		var m member
		m.name, _ = key.(string)
		if err = decoder.Decode(&m.value); err == nil {
			members = append(members, m)
		}
	}
	return members, err
}

// flattened takes in the members of "data" or "properties", as Cytoscape and others nest them.
func flattened(members []member) (flat []member, err error) {
	isNesting := func(m member) bool { return m.value[0] == '{' && slices.Contains(nestingMembers, m.name) }
	if !slices.ContainsFunc(members, isNesting) {
		return members, nil
	}
	for _, m := range members {
		inner := []member{m}
		if isNesting(m) {
			if inner, err = membersOf(m.value); err != nil {
				return nil, err
			}
		}
		flat = append(flat, inner...)
	}
	return flat, nil
}

func (j *jsonReader) readItem(item json.RawMessage, kind itemKind) error {
	switch {
	case kind == ignoredItem:
		return nil
	case item[0] == '{':
		members, err := membersOf(item)
		if err != nil {
			return err
		}
		return j.readMembers(members, kind)
	case kind == nodeItem:
		return j.readMembers([]member{{"id", item}}, kind)
	}
	// An array is a row without a header.
	var values []json.RawMessage
	err := json.Unmarshal(item, &values)
	if err != nil || len(values) < 2 || len(values) > len(headerlessColumns) {
		return badInput("expected an edge, but found %s", excerpt(string(item)))
	}
	members := make([]member, len(values))
	for i, value := range values {
		members[i] = member{headerlessColumns[i].String(), value}
	}
	return j.readMembers(members, edgeItem)
}

func (j *jsonReader) readMembers(members []member, kind itemKind) error {
	switch a := apocRecord(members); {
	case a.isNode():
		return j.readAPOCNode(a)
	case a.isRelationship():
		return j.readAPOCRelationship(a)
	}
	members, err := flattened(members)
	if err != nil {
		return err
	}
	if !slices.EqualFunc(members, j.names, func(m member, name string) bool { return m.name == name }) {
		j.names = j.names[:0]
		for _, m := range members {
			j.names = append(j.names, m.name)
		}
		j.columns, j.known = j.columnsOfKeys(j.names)
	}
	has := func(name string) bool { return slices.Contains(j.names, name) }
	switch {
	case kind == nodeItem:
		return j.readNode(members)
	case has("subject") && has("predicate") && has("object") && !hasRole(j.columns, roleSource):
		return j.readQuad(members)
	case kind == edgeItem || hasRole(j.columns, roleSource):
		return j.readEdge(members)
	case has("nodes") && (has("edges") || has("links")):
		return errors.New("this looks like a list of several graphs; put each in a file of its own")
	case !j.known:
		return badInput(
			"this looks like JSON that is no graph: "+
				"expected nodes and links, or source and target, but the keys are %s",
			excerpt(strings.Join(j.names, ", ")),
		)
	}
	return j.readNode(members)
}

// readQuad reads what Cayley dumps.
func (j *jsonReader) readQuad(members []member) error {
	parts := map[string]quad.Value{}
	for _, m := range members {
		text, _ := m.term()
		parts[m.name] = quad.StringToValue(text)
	}
	q := quad.Quad{
		Subject:   parts["subject"],
		Predicate: parts["predicate"],
		Object:    parts["object"],
		Label:     parts["label"],
	}
	return j.addQuad(q, nil)
}

func (j *jsonReader) readNode(members []member) error {
	r := new(record)
	columns := make([]column, len(members))
	for i, m := range members {
		columns[i].name = m.name
	}
	id := findRole(columns, roleNode)
	if id < 0 {
		id = slices.Index(j.names, "key") // As Graphology has it.
	}
	for i, m := range members {
		if i == id {
			columns[i].role = roleNode
		}
		text, value := m.term()
		r.put(columns[i], text, value)
	}
	if id < 0 {
		r.ids[roleNode] = strconv.Itoa(len(j.unnamed))
		j.unnamed = append(j.unnamed, r)
		return nil
	}
	j.numbered = j.numbered || isNumber(r.ids[roleNode])
	if !j.numbered {
		j.listed = append(j.listed, r.ids[roleNode])
	}
	return j.nodeRecord(r)
}

func (j *jsonReader) readEdge(members []member) error {
	var r record
	for i, m := range members {
		c := j.columns[i]
		isEnd := c.isEnd()
		if isEnd && m.value[0] == '{' { // D3 replaces a link's ends with the nodes themselves.
			inner, err := membersOf(m.value)
			at := slices.IndexFunc(inner, func(m member) bool { return m.name == "id" })
			if err != nil || at < 0 {
				return badInput("the %s is an object without an id", c)
			}
			m = inner[at]
		}
		text, value := m.term()
		n := wholeNumber(text)
		switch {
		case isEnd && !m.isNumber():
			j.textLinks = true
		case isEnd && !j.numbered && n >= 0 && n < len(j.listed):
			j.warn("the links hold numbers and the ids do not, so a number is read as a place in the list of nodes")
			text = j.listed[n]
		case m.name == "directed" && (value == store.Bool(true) || value == store.Bool(false)):
			r.direction = directionIf(value == store.Bool(true))
			continue
		}
		r.put(c, text, value)
	}
	return j.edgeRecord(&r)
}
