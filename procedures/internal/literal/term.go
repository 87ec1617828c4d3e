package literal

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// listType is that of a literal which holds a list, as a JSON array in which a float has a point or an exponent.
const listType = "perron:list"

// Term returns the term that [Value] reads as exactly v, or an error if a property cannot hold that.
func Term(v expr.Value) (store.Term, error) {
	if v.Kind() != expr.ListKind {
		return scalarTerm(v, "a property")
	}
	var text bytes.Buffer
	quoter := json.NewEncoder(&text)
	quoter.SetEscapeHTML(false)
	text.WriteByte('[')
	for i, item := range v.List() {
		if _, err := scalarTerm(item, "a list in a property"); err != nil {
			return store.Term{}, err
		}
		if i > 0 {
			text.WriteByte(',')
		}
		if item.Kind() == expr.TextKind {
			_ = quoter.Encode(item.Text()) // A string always encodes.
			text.Truncate(text.Len() - len("\n"))
		} else {
			text.WriteString(item.String())
		}
	}
	text.WriteByte(']')
	return store.TermOf(quad.TypedString{Value: quad.String(text.String()), Type: listType}), nil
}

func scalarTerm(v expr.Value, holder string) (store.Term, error) {
	switch v.Kind() {
	case expr.BoolKind:
		return store.Bool(v.Bool()), nil
	case expr.IntKind:
		return store.Int(v.Int()), nil
	case expr.FloatKind:
		if !isFinite(v.Float()) {
			return store.Term{}, expr.ArgumentFault.Errorf("%s cannot hold %s", holder, v)
		}
		return store.Float(v.Float()), nil
	case expr.TextKind:
		if !utf8.ValidString(v.Text()) {
			return store.Term{}, expr.ArgumentFault.Errorf("%s cannot hold text that is not UTF-8", holder)
		}
		return store.Text(v.Text()), nil
	}
	return store.Term{}, expr.TypeFault.Errorf("%s cannot hold %s", holder, expr.Describe(v))
}

// parseList leaves alone a literal that [Term] could not have written.
func parseList(literal quad.TypedString) (list expr.Value, isList bool) {
	var encoded []json.RawMessage
	if literal.Type != listType || json.Unmarshal([]byte(literal.Value), &encoded) != nil || encoded == nil {
		return list, false
	}
	items := make([]expr.Value, len(encoded))
	for i, item := range encoded {
		if items[i] = parseItem(string(item)); items[i].IsNull() {
			return list, false
		}
	}
	list = expr.List(items...)
	written, _ := Term(list) // A lookup finds a list only in this spelling.
	return list, written == store.TermOf(literal)
}

func parseItem(encoded string) expr.Value {
	var text string
	if strings.HasPrefix(encoded, `"`) && json.Unmarshal([]byte(encoded), &text) == nil {
		return expr.Text(text)
	}
	if encoded == "true" || encoded == "false" {
		return expr.Bool(encoded == "true")
	}
	if n, err := strconv.ParseInt(encoded, 10, 64); err == nil {
		return expr.Int(n)
	}
	if x, err := strconv.ParseFloat(encoded, 64); err == nil {
		return expr.Float(x)
	}
	return expr.Value{}
}
