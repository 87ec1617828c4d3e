package cypher_test

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	. "github.com/perron-graph/perron/procedures/cypher"
)

var (
	spelledAnn   = Node{ID: "ann", Labels: []string{"Person", "of note"}, Properties: Map{"age": Int(7)}}
	spelledBlank = Node{ID: "_:n1", Properties: Map{}}
	spelledKnows = Relationship{ID: "r", Type: "knows", Source: "ann", Target: "_:n1", Properties: Map{}}
)

const (
	annJSON   = `{"id":"ann","labels":["Person","of note"],"properties":{"age":7}}`
	blankJSON = `{"id":"_:n1","labels":[],"properties":{}}`
	knowsJSON = `{"id":"r","type":"knows","source":"ann","target":"_:n1","properties":{}}`
)

var spellings = []struct {
	value         Value
	json, literal string
}{
	{nil, "null", "null"},
	{Bool(true), "true", "true"},
	{Int(math.MinInt64), "-9223372036854775808", "-9223372036854775808"},
	{Float(1), "1.0", "1.0"},
	{Float(-0.25), "-0.25", "-0.25"},
	{Float(1e21), "1e21", "1e21"},
	{Float(2.5e-7), "2.5e-07", "2.5e-07"},
	{Text("it's \"é\" \\"), `"it's \"é\" \\"`, `'it\'s "é" \\'`},
	{Text("\x1b[2J\n\u009b\u202e"), `"\u001b[2J\n\u009b\u202e"`, `'\u001b[2J\n\u009b\u202e'`},
	{List{Int(1), List{}, nil}, "[1,[],null]", "[1, [], null]"},
	{Map{"b": Map{}, "1`\t": Int(1)}, "{\"1`\\t\":1,\"b\":{}}", "{`1``\\t`: 1, b: {}}"},
	{spelledAnn, annJSON, "(:Person:`of note` {age: 7})"},
	{spelledKnows, knowsJSON, "[:knows]"},
	{
		Path{
			Nodes:         []Node{spelledBlank, spelledAnn, spelledBlank},
			Relationships: []Relationship{spelledKnows, spelledKnows},
		},
		`{"nodes":[` + blankJSON + "," + annJSON + "," + blankJSON +
			`],"relationships":[` + knowsJSON + "," + knowsJSON + "]}",
		"()<-[:knows]-(:Person:`of note` {age: 7})-[:knows]->()",
	},
	{
		Map{"id": Text("a"), "labels": List{}, "properties": Map{}},
		`{"properties":{},"labels":[],"id":"a"}`,
		"{id: 'a', labels: [], properties: {}}",
	},
	{
		Map{"nodes": List{spelledBlank}, "relationships": List{}},
		`{"relationships":[],"nodes":[` + blankJSON + "]}",
		"{nodes: [()], relationships: []}",
	},
}

func TestValuesAreSpeltAndReadBack(t *testing.T) {
	for _, c := range spellings {
		if got := Literal(c.value); got != c.literal {
			t.Errorf("the literal is %s, want %s", got, c.literal)
		}
		if got, err := json.Marshal(List{c.value}); err != nil || string(got) != "["+c.json+"]" {
			t.Errorf("the JSON is %s, %v; want [%s]", got, err, c.json)
		}

		// These columns are the keys of a path, but a row is none.
		result := Result{Columns: []string{"nodes", "relationships"}, Rows: [][]Value{{c.value, nil}}}
		data, _ := result.RowsJSON(0)
		if rows, err := ParseRows(data, result.Columns); err != nil || !reflect.DeepEqual(rows, result.Rows) {
			t.Errorf("%s was read as %#v, %v", data, rows, err)
		}
	}
}

func TestNumbersThatJSONLacksAreNull(t *testing.T) {
	odd := List{Float(math.NaN()), Float(math.Inf(1)), Float(math.Inf(-1))}
	data, err := json.Marshal(odd)
	if err != nil || string(data) != "[null,null,null]" || Literal(odd) != "[NaN, Infinity, -Infinity]" {
		t.Errorf("got %s, %v and %s", data, err, Literal(odd))
	}
}

func TestParametersAreReadFromJSON(t *testing.T) {
	deepest := strings.Repeat("[", MaxJSONDepth) + strings.Repeat("]", MaxJSONDepth)
	for text, want := range map[string]string{
		" [1, 1.0, 1E2, -0, 9007199254740993 ] ": "[1, 1.0, 100.0, 0, 9007199254740993]",
		`{"a" : {"b\"": "\ud83d\ude00\\"}}`:      "{a: {`b\"`: '😀\\\\'}}",
		blankJSON:                                "{id: '_:n1', labels: [], properties: {}}",
		deepest:                                  deepest,
	} {
		if v, err := ParseJSON([]byte(text)); err != nil || Literal(v) != want {
			t.Errorf("%s was read as %s, %v", text, Literal(v), err)
		}
	}
	for text, want := range map[string]string{
		"[" + deepest + "]":          "limit of 200",
		`{"n": 9223372036854775808}`: "64 bits",
		"[1e999]":                    "too large",
		"[1,":                        "unexpected end",
		"":                           "unexpected end",
		"1 2":                        "after top-level",
	} {
		if _, err := ParseJSON([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s gave %v, want %s", text, err, want)
		}
	}
}

func TestLongColumnNamesCountAgainstTheLimit(t *testing.T) {
	result := Result{Columns: []string{strings.Repeat("x", 600)}, Rows: [][]Value{{nil}, {nil}}}
	_, err := result.RowsJSON(1000)
	if fault, ok := errors.AsType[*Error](err); !ok || fault.Code != MemoryLimit {
		t.Errorf("got %v", err)
	}
}

// FuzzParseJSON checks the reader against encoding/json.
func FuzzParseJSON(f *testing.F) {
	for _, c := range spellings {
		f.Add([]byte(c.json))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = ParseRows(data, []string{"a"})
		v, err := ParseJSON(data)
		if err != nil {
			return
		}
		again, _ := json.Marshal(v)
		var got, want any
		if err := errors.Join(json.Unmarshal(again, &got), json.Unmarshal(data, &want)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%q was read as %s", data, again)
		}
	})
}
