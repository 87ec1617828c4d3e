package expr

import (
	"fmt"
	"math"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// String returns the value as a literal. A node or a relationship has none, and shows its number.
func (v Value) String() string {
	var p printer
	p.value(v)
	return p.String()
}

func (p *printer) value(v Value) {
	switch v.Kind() {
	case NullKind:
		p.write("null")
	case TextKind, IDKind:
		p.text(v.text)
	case ListKind:
		p.write("[")
		separate(p, v.List(), ", ", p.value)
		p.write("]")
	case MapKind:
		p.write("{")
		for i, key := range v.shape.keys {
			if i > 0 {
				p.write(", ")
			}
			p.name(key)
			p.write(": ")
			p.value(v.shape.parts[i])
		}
		p.write("}")
	case NodeKind, RelationshipKind:
		p.write(fmt.Sprintf("<%s %d>", v.Kind(), v.bits))
	case PathKind:
		separate(p, v.Elements(), "-", p.value)
	default:
		p.write(scalarText(v))
	}
}

var escapes = map[rune]string{'\'': `\'`, '\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

// text keeps a byte that is not UTF-8 as it is, since no escape spells one.
func (p *printer) text(text string) {
	p.write("'")
	for text != "" {
		c, length := utf8.DecodeRuneInString(text)
		switch {
		case escapes[c] != "":
			p.write(escapes[c])
		case unicode.IsControl(c):
			p.write(fmt.Sprintf(`\u%04x`, c))
		default:
			p.write(text[:length])
		}
		text = text[length:]
	}
	p.write("'")
}

// scalarText is what toString gives for a boolean, a number or text.
func scalarText(v Value) string {
	switch v.Kind() {
	case BoolKind:
		return strconv.FormatBool(v.Bool())
	case IntKind:
		return strconv.FormatInt(v.Int(), 10)
	case FloatKind:
		return floatText(v.Float())
	}
	return v.text
}

// floatText has a point or an exponent, so that it does not read as an integer.
func floatText(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.FormatFloat(x, 'e', -1, 64)
	case x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
