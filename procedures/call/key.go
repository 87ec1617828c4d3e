package call

import (
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

// keyOf spells some of a row's values, for DISTINCT and grouping. Two rows spell alike only if,
// in each slot, = holds between their values or both are null.
func keyOf(r row, slots []int) string {
	var key strings.Builder
	for _, slot := range slots {
		v := r[slot]
		// A node equals both the text "7" and the number 7, which differ, so it can join only one of them.
		if v.Type() == procedures.NodeType {
			v = procedures.Text(v.String())
		}
		writeKey(&key, v)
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

// spellingOf leaves the types out, since a join matches a node with the number that spells it.
// Rows that spell alike may match, and [sameValue] decides.
func spellingOf(r row, slots []int) string {
	var key strings.Builder
	for _, slot := range slots {
		writeSized(&key, r[slot].String())
	}
	return key.String()
}

// sameValue reports whether = holds, or both are null.
func sameValue(a, b value) bool {
	if a.IsNull() || b.IsNull() {
		return a.IsNull() && b.IsNull()
	}
	order, _ := compare(a, b)
	return order == 0
}
