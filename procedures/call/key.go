package call

import (
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

// keyOf encodes values, for DISTINCT and grouping. Two rows have the same key only if,
// in each slot, = holds between their values or both are null.
func keyOf(values row) string {
	var key strings.Builder
	for _, v := range values {
		// A node equals both the text "7" and the number 7, which differ, so it can join only one of them.
		if v.Type() == procedures.NodeType {
			v = procedures.Text(v.String())
		}
		writeKey(&key, v)
	}
	return key.String()
}

// A keySet holds rows by [keyOf].
type keySet map[string]bool

// add reports whether the row is new.
func (s keySet) add(values ...value) bool {
	key := keyOf(values)
	if s[key] {
		return false
	}
	s[key] = true
	return true
}

// joinKeyOf leaves the types out, since a join matches a node with the number that spells it.
// Rows with the same key may match, and [sameValue] decides.
func joinKeyOf(values row) string {
	var key strings.Builder
	for _, v := range values {
		writeSized(&key, v.String())
	}
	return key.String()
}

func writeKey(key *strings.Builder, v value) {
	kind := v.Type()
	if v.IsNumber() {
		kind = procedures.FloatType // 1 = 1.0
		if v.Float() == 0 {
			v = procedures.Int(0) // 0 = -0.0
		}
	}
	key.WriteByte(byte(kind))
	if kind != procedures.ListType {
		writeSized(key, v.String())
		return
	}
	for _, item := range v.List() {
		writeKey(key, item)
	}
	key.WriteByte(']')
}

func writeSized(key *strings.Builder, text string) {
	key.WriteString(strconv.Itoa(len(text)))
	key.WriteByte(':')
	key.WriteString(text)
}

// sameValue reports whether = holds, or both are null.
func sameValue(a, b value) bool {
	if a.IsNull() || b.IsNull() {
		return a.IsNull() && b.IsNull()
	}
	if a.Type() == procedures.NodeType || b.Type() == procedures.NodeType {
		return a.String() == b.String()
	}
	return procedures.Compare(a, b) == 0
}
