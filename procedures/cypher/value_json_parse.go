package cypher

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/perron-graph/perron/procedures/internal/nesting"
)

// MaxJSONDepth is how deeply the lists and maps of a parameter may nest.
const MaxJSONDepth = 200

// ParseJSON reads a parameter. A number is a [Float] if it has a point or an exponent, and an object is a [Map].
func ParseJSON(data []byte) (Value, error) {
	if err := nesting.Check(data, MaxJSONDepth); err != nil {
		return nil, err
	}
	r, err := newJSONReader(data)
	if err != nil {
		return nil, err
	}
	return r.value()
}

// ParseRows reads what [Result.RowsJSON] wrote. JSON has no place for the Number of a node or a relationship.
func ParseRows(data []byte, columns []string) (rows [][]Value, err error) {
	r, err := newJSONReader(data)
	if err != nil {
		return nil, err
	}
	r.findsEntities = true
	if !r.accept('[') {
		return nil, errors.New("the rows are no array")
	}
	for !r.accept(']') {
		if !r.accept('{') {
			return nil, errors.New("a row is no object")
		}
		_, cells, err := r.members()
		if err != nil {
			return nil, err
		}
		row := make([]Value, len(columns))
		for i, name := range columns {
			row[i] = cells[name]
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// A jsonReader walks text that encoding/json has found valid. That package's own
// decoders either lose the order of keys or cost an allocation for each token.
type jsonReader struct {
	rest          []byte
	findsEntities bool
}

func newJSONReader(data []byte) (*jsonReader, error) {
	if !json.Valid(data) {
		return nil, json.Unmarshal(data, new(json.RawMessage)) // It says why.
	}
	return &jsonReader{rest: data}, nil
}

// accept passes over separators, which valid text has only where they belong, and takes a mark if it is next.
func (r *jsonReader) accept(mark byte) bool {
	for len(r.rest) > 0 && (r.rest[0] <= ' ' || r.rest[0] == ',' || r.rest[0] == ':') {
		r.rest = r.rest[1:]
	}
	if len(r.rest) == 0 || r.rest[0] != mark {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

func (r *jsonReader) value() (Value, error) {
	switch {
	case r.accept('"'):
		text, err := r.text()
		return Text(text), err
	case r.accept('['):
		return r.items()
	case r.accept('{'):
		keys, m, err := r.members()
		if r.findsEntities {
			return entityOrMap(keys, m), err
		}
		return m, err
	}
	end := bytes.IndexAny(r.rest, ",]} \t\r\n")
	if end < 0 {
		end = len(r.rest)
	}
	word := string(r.rest[:end])
	r.rest = r.rest[end:]
	return parseJSONWord(word)
}

func parseJSONWord(word string) (Value, error) {
	switch {
	case word == "null":
		return nil, nil
	case word == "true" || word == "false":
		return Bool(word == "true"), nil
	case strings.ContainsAny(word, ".eE"):
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, fmt.Errorf("the number %.40s is too large", word)
		}
		return Float(x), nil
	}
	n, err := strconv.ParseInt(word, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("the integer %.40s does not fit in 64 bits; give it a point, or quotes", word)
	}
	return Int(n), nil
}

// text reads a string whose opening quote has been taken.
func (r *jsonReader) text() (text string, err error) {
	end, isPlain := 0, true
	for ; r.rest[end] != '"'; end++ {
		if r.rest[end] == '\\' {
			isPlain = false
			end++
		}
	}
	body := r.rest[:end]
	r.rest = r.rest[end+1:]
	if isPlain && utf8.Valid(body) {
		return string(body), nil
	}
	err = json.Unmarshal(slices.Concat([]byte{'"'}, body, []byte{'"'}), &text)
	return text, err
}

func (r *jsonReader) items() (Value, error) {
	list := List{}
	for !r.accept(']') {
		item, err := r.value()
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

// members also returns the keys in order, if they are needed to find entities.
func (r *jsonReader) members() (keys []string, m Map, err error) {
	m = Map{}
	for r.accept('"') {
		key, err := r.text()
		if err != nil {
			return nil, nil, err
		}
		if m[key], err = r.value(); err != nil {
			return nil, nil, err
		}
		if r.findsEntities {
			keys = append(keys, key)
		}
	}
	r.accept('}')
	return keys, m, nil
}

func entityOrMap(keys []string, m Map) Value {
	text := func(key string) string { return string(valueAs[Text](m[key])) }
	properties := valueAs[Map](m["properties"])
	switch {
	case slices.Equal(keys, nodeKeys):
		n := Node{ID: text("id"), Properties: properties}
		for _, label := range itemsAs[Text](m["labels"]) {
			n.Labels = append(n.Labels, string(label))
		}
		return n
	case slices.Equal(keys, relationshipKeys):
		return Relationship{
			ID:         text("id"),
			Type:       text("type"),
			Source:     text("source"),
			Target:     text("target"),
			Properties: properties,
		}
	case slices.Equal(keys, pathKeys):
		p := Path{Nodes: itemsAs[Node](m["nodes"]), Relationships: itemsAs[Relationship](m["relationships"])}
		if len(p.Nodes) == len(p.Relationships)+1 {
			return p
		}
	}
	return m
}

func valueAs[V Value](v Value) V {
	typed, _ := v.(V)
	return typed
}

func itemsAs[V Value](list Value) (items []V) {
	for _, item := range valueAs[List](list) {
		items = append(items, valueAs[V](item))
	}
	return items
}
