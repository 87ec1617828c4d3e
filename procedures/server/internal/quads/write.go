package quads

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/cayleygraph/quad"
	_ "github.com/cayleygraph/quad/json" // Registers json and json-stream.
	"github.com/cayleygraph/quad/pquads"
)

// spelt is a value that Cayley's text writers copy out as it is.
type spelt string

func (s spelt) String() string { return string(s) }
func (s spelt) Native() any    { return string(s) }

// NewWriter is the format's own writer, but for how it spells values.
func NewWriter(format *quad.Format, w io.Writer) quad.WriteCloser {
	if format.Name == "pquads" {
		// Otherwise it leaves out a value that equals the one before, as -0 does 0.
		return pquads.NewWriter(w, &pquads.Options{Full: true})
	}
	inner := format.Writer(w)
	converting := quad.ValuesWriter(inner, func(_ quad.Direction, v quad.Value) (quad.Value, error) {
		if v == nil {
			return nil, nil
		}
		return convert(format, v)
	})
	return struct {
		quad.Writer
		io.Closer
	}{converting, inner}
}

func convert(format *quad.Format, v quad.Value) (quad.Value, error) {
	switch format.Name {
	case "nquads":
		return spelt(inNQuads.spell(v)), nil
	case "json", "json-stream":
		return spellInJSON(v)
	}
	return exactTime(v), nil
}

func spellInJSON(v quad.Value) (quad.Value, error) {
	text := inJSON.spell(v)
	if !utf8.ValidString(text) {
		return nil, fmt.Errorf("JSON cannot hold %.80q, which is not UTF-8; ask for N-Quads", text)
	}
	return spelt(text), nil
}
