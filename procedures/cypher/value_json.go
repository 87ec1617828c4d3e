package cypher

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// The keys of the objects that stand for parts of the graph, in the order in which they are written.
var (
	nodeKeys         = []string{"id", "labels", "properties"}
	relationshipKeys = []string{"id", "type", "source", "target", "properties"}
	pathKeys         = []string{"nodes", "relationships"}
)

// MarshalJSON writes a point or an exponent, so that the number is read back as a float. NaN and infinities are null.
func (f Float) MarshalJSON() ([]byte, error) { return jsonOfValue(f), nil }

// MarshalJSON implements json.Marshaler.
func (l List) MarshalJSON() ([]byte, error) { return jsonOfValue(l), nil }

// MarshalJSON implements json.Marshaler.
func (m Map) MarshalJSON() ([]byte, error) { return jsonOfValue(m), nil }

// MarshalJSON writes id, labels and properties.
func (n Node) MarshalJSON() ([]byte, error) { return jsonOfValue(n), nil }

// MarshalJSON writes id, type, source, target and properties.
func (r Relationship) MarshalJSON() ([]byte, error) { return jsonOfValue(r), nil }

// MarshalJSON writes nodes and relationships.
func (p Path) MarshalJSON() ([]byte, error) { return jsonOfValue(p), nil }

// RowsJSON returns an array with an object for each row, keyed by column.
// It fails as [MemoryLimit] past maxBytes, whose default and most is 1 GiB.
func (r *Result) RowsJSON(maxBytes int64) ([]byte, error) {
	const most = 1 << 30
	if maxBytes <= 0 || maxBytes > most {
		maxBytes = most
	}
	w := jsonWriter{data: []byte{'['}, limit: int(maxBytes)}
	for i, row := range r.Rows {
		w.separate(i)
		w.object(r.Columns, row...)
		if w.isFull() {
			err := fmt.Errorf("the rows would take over %d bytes as JSON; return fewer", maxBytes)
			return nil, &Error{Code: MemoryLimit, Err: err}
		}
	}
	return append(w.data, ']'), nil
}

func jsonOfValue(v Value) []byte {
	w := jsonWriter{limit: math.MaxInt}
	w.value(v)
	return w.data
}

// A jsonWriter writes no more values once it is over its limit: a small list may hold one long text many times.
type jsonWriter struct {
	data  []byte
	limit int
}

func (w *jsonWriter) isFull() bool { return len(w.data) > w.limit }

func (w *jsonWriter) put(text string) { w.data = append(w.data, text...) }

func (w *jsonWriter) separate(index int) {
	if index > 0 {
		w.put(",")
	}
}

func (w *jsonWriter) value(v Value) {
	if w.isFull() {
		return
	}
	switch v := v.(type) {
	case nil, Bool, Int:
		w.put(Literal(v))
	case Float:
		if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
			w.put("null")
		} else {
			w.put(Literal(v))
		}
	case Text:
		w.text(string(v))
	case List:
		writeArray(w, v)
	case Map:
		w.sortedMap(v)
	case Node:
		labels := make(List, len(v.Labels))
		for i, label := range v.Labels {
			labels[i] = Text(label)
		}
		w.object(nodeKeys, Text(v.ID), labels, v.Properties)
	case Relationship:
		w.object(relationshipKeys, Text(v.ID), Text(v.Type), Text(v.Source), Text(v.Target), v.Properties)
	case Path:
		w.put(`{"nodes":`)
		writeArray(w, v.Nodes)
		w.put(`,"relationships":`)
		writeArray(w, v.Relationships)
		w.put("}")
	}
}

func writeArray[V Value](w *jsonWriter, items []V) {
	w.put("[")
	for i, item := range items {
		w.separate(i)
		w.value(item)
	}
	w.put("]")
}

// sortedMap reverses the keys of a map that has just those of a node or a path. It is the
// same JSON to any other reader, and lets [ParseRows] tell the two apart.
func (w *jsonWriter) sortedMap(m Map) {
	keys := slices.Sorted(maps.Keys(m))
	if slices.Equal(keys, nodeKeys) || slices.Equal(keys, pathKeys) {
		slices.Reverse(keys)
	}
	values := make([]Value, len(keys))
	for i, key := range keys {
		values[i] = m[key]
	}
	w.object(keys, values...)
}

func (w *jsonWriter) object(keys []string, values ...Value) {
	w.put("{")
	for i, key := range keys {
		w.separate(i)
		w.text(key)
		w.put(":")
		w.value(values[i])
	}
	w.put("}")
}

// text escapes more than JSON needs: whatever a terminal would act on.
func (w *jsonWriter) text(text string) {
	w.put(`"`)
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			w.data = append(w.data, '\\', byte(c))
		case drivesTerminal(c):
			w.data = appendEscape(w.data, c)
		default:
			w.data = utf8.AppendRune(w.data, c)
		}
	}
	w.put(`"`)
}

func drivesTerminal(c rune) bool {
	return unicode.IsControl(c) || (c >= utf8.RuneSelf && unicode.Is(unicode.Bidi_Control, c))
}

// appendEscape spells a control character as both JSON and Cypher do.
func appendEscape(data []byte, c rune) []byte {
	switch c {
	case '\n', '\r', '\t':
		quoted := strconv.QuoteRune(c)
		return append(data, quoted[1:len(quoted)-1]...)
	}
	return fmt.Appendf(data, `\u%04x`, c)
}
