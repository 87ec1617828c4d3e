package store

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/cayleygraph/quad"
	"github.com/cespare/xxhash/v2"
)

// Kinds are stored: add new ones at the end.
type termKind uint8

const (
	kindNone termKind = iota
	kindIRI
	kindBlank
	kindString
	kindTyped // text is the value followed by the type; bits is where they meet.
	kindLang  // Likewise, with the language.
	kindInt
	kindFloat
	kindBool
	kindTime // bits is Unix seconds, and text the nanoseconds.
)

// A Term is a node, a predicate, a label or a property value. It is Cayley's
// quad.Value in a form that compares with == and costs no allocation. The zero
// Term stands for none.
type Term struct {
	kind termKind
	bits uint64
	text string
}

// IRI returns the term for an id from a file, or for a predicate's name.
func IRI(text string) Term { return Term{kind: kindIRI, text: text} }

// Text returns a plain string.
func Text(text string) Term { return Term{kind: kindString, text: text} }

// Int returns a whole number.
func Int(n int64) Term { return Term{kind: kindInt, bits: uint64(n)} }

// Float returns a number.
func Float(x float64) Term { return Term{kind: kindFloat, bits: math.Float64bits(x)} }

// Bool returns true or false.
func Bool(b bool) Term {
	if b {
		return Term{kind: kindBool, bits: 1}
	}
	return Term{kind: kindBool}
}

func joined(kind termKind, value, suffix string) Term {
	return Term{kind: kind, bits: uint64(len(value)), text: value + suffix}
}

// TermOf converts a Cayley value.
func TermOf(value quad.Value) Term {
	switch v := value.(type) {
	case nil:
		return Term{}
	case quad.IRI:
		return IRI(string(v))
	case quad.BNode:
		return Term{kind: kindBlank, text: string(v)}
	case quad.String:
		return Text(string(v))
	case quad.TypedString:
		return joined(kindTyped, string(v.Value), string(v.Type))
	case quad.LangString:
		return joined(kindLang, string(v.Value), v.Lang)
	case quad.Int:
		return Int(int64(v))
	case quad.Float:
		return Float(float64(v))
	case quad.Bool:
		return Bool(bool(v))
	case quad.Time:
		return Term{kind: kindTime, bits: uint64(time.Time(v).Unix()), text: strconv.Itoa(time.Time(v).Nanosecond())}
	case quad.TypedStringer:
		return TermOf(v.TypedString())
	default:
		return TermOf(quad.StringToValue(v.String()))
	}
}

// Value converts the term to Cayley's form.
func (t Term) Value() quad.Value {
	switch t.kind {
	case kindIRI:
		return quad.IRI(t.text)
	case kindBlank:
		return quad.BNode(t.text)
	case kindString:
		return quad.String(t.text)
	case kindTyped:
		return quad.TypedString{Value: quad.String(t.text[:t.bits]), Type: quad.IRI(t.text[t.bits:])}
	case kindLang:
		return quad.LangString{Value: quad.String(t.text[:t.bits]), Lang: t.text[t.bits:]}
	case kindInt:
		return quad.Int(int64(t.bits))
	case kindFloat:
		return quad.Float(math.Float64frombits(t.bits))
	case kindBool:
		return quad.Bool(t.bits == 1)
	case kindTime:
		return quad.Time(t.time())
	default:
		return nil
	}
}

func (t Term) time() time.Time {
	nanos, _ := strconv.ParseInt(t.text, 10, 64) // Written by TermOf.
	return time.Unix(int64(t.bits), nanos).UTC()
}

// IsZero reports whether t stands for none.
func (t Term) IsZero() bool { return t.kind == kindNone }

// String returns the term as users see it: bare, or as _:x for a blank node.
func (t Term) String() string {
	switch t.kind {
	case kindBlank:
		return "_:" + t.text
	case kindTyped, kindLang:
		return t.text[:t.bits]
	case kindInt:
		return strconv.FormatInt(int64(t.bits), 10)
	case kindFloat:
		return strconv.FormatFloat(math.Float64frombits(t.bits), 'g', -1, 64)
	case kindBool:
		return strconv.FormatBool(t.bits == 1)
	case kindTime:
		return t.time().Format(time.RFC3339Nano)
	default:
		return t.text
	}
}

// Int returns the whole number that the term is, and not one that it spells.
func (t Term) Int() (int64, bool) { return int64(t.bits), t.kind == kindInt }

// Float returns the number that the term is, if [Float] made it.
func (t Term) Float() (float64, bool) { return math.Float64frombits(t.bits), t.kind == kindFloat }

// Text returns the plain string that the term is.
func (t Term) Text() (string, bool) { return t.text, t.kind == kindString }

// Number returns the finite number that the term is, or spells.
func (t Term) Number() (float64, bool) {
	var x float64
	switch t.kind {
	case kindInt:
		x = float64(int64(t.bits))
	case kindFloat:
		x = math.Float64frombits(t.bits)
	default:
		text := t.String()
		if text == "" || text[0] > '9' { // Most text is turned away here, without the cost of an error.
			return 0, false
		}
		var err error
		if x, err = strconv.ParseFloat(text, 64); err != nil {
			return 0, false
		}
	}
	return x, !math.IsNaN(x) && !math.IsInf(x, 0)
}

// spellings lists the terms that a user may mean by some text, likeliest first.
func spellings(text string) []Term {
	terms := []Term{IRI(text), Text(text)}
	if name, ok := strings.CutPrefix(text, "_:"); ok {
		terms = append(terms, Term{kind: kindBlank, text: name})
	}
	if len(text) > 2 && text[0] == '<' && text[len(text)-1] == '>' {
		terms = append(terms, IRI(text[1:len(text)-1]))
	}
	return append(terms, ParseValue(text)) // Cayley lets a literal be a subject.
}

// ParseValue reads a property as a person would type it: a number or a truth
// value if it spells one, and text otherwise. "007" is text, so that it keeps its zeros.
func ParseValue(text string) Term {
	digits := strings.TrimLeft(text, "+-")
	switch {
	case text == "true" || text == "false":
		return Bool(text == "true")
	case len(digits) > 1 && digits[0] == '0' && digits[1] != '.', strings.Contains(text, "_"):
		return Text(text)
	}
	if isInteger(strings.TrimPrefix(text, "+")) {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Int(n)
		}
		return Text(text) // A float would lose digits.
	}
	if x, ok := Text(text).Number(); ok {
		return Float(x)
	}
	return Text(text)
}

func (t Term) appendTo(data []byte) []byte {
	data = append(data, byte(t.kind))
	if t.kind >= kindTyped {
		data = binary.AppendUvarint(data, t.bits)
	}
	return append(data, t.text...)
}

func decodeTerm(data []byte) (Term, error) {
	if len(data) == 0 || termKind(data[0]) > kindTime {
		return Term{}, damaged("a term is of no known kind")
	}
	t := Term{kind: termKind(data[0])}
	r := reader{data: data[1:]}
	if t.kind >= kindTyped {
		t.bits = r.uvarint()
	}
	t.text = string(r.data)
	if r.failed || ((t.kind == kindTyped || t.kind == kindLang) && t.bits > uint64(len(t.text))) {
		return Term{}, damaged("a term is cut short")
	}
	return t, nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (t Term) MarshalBinary() ([]byte, error) { return t.appendTo(nil), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (t *Term) UnmarshalBinary(data []byte) (err error) {
	*t, err = decodeTerm(data)
	return err
}

// hash is stored, in the dictionary and in digests, so it must never change.
func (t Term) hash() uint64 { return mix(xxhash.Sum64String(t.text)+uint64(t.kind), t.bits) }

// mix combines two hashes, using the finaliser of SplitMix64.
func mix(a, b uint64) uint64 {
	x := a + 0x9e3779b97f4a7c15*(b^b>>32)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Compare orders terms naturally: integers by value, then the rest as text.
func Compare(a, b Term) int {
	x, y := a.String(), b.String()
	var order int
	switch xWhole, yWhole := isInteger(x), isInteger(y); {
	case xWhole && yWhole:
		order = compareIntegers(x, y)
	case xWhole:
		return -1
	case yWhole:
		return 1
	}
	if order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(x, y), cmp.Compare(a.kind, b.kind), strings.Compare(a.text, b.text))
}

func isInteger(text string) bool {
	text = strings.TrimPrefix(text, "-")
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

// compareIntegers works on the digits, so that length is no limit.
func compareIntegers(x, y string) int {
	sign := func(text string) (int, string) {
		digits := strings.TrimLeft(text, "-0")
		if text[0] == '-' && digits != "" {
			return -1, digits
		}
		return 1, digits
	}
	xSign, xDigits := sign(x)
	ySign, yDigits := sign(y)
	return cmp.Or(
		cmp.Compare(xSign, ySign),
		xSign*cmp.Compare(len(xDigits), len(yDigits)),
		xSign*strings.Compare(xDigits, yDigits),
	)
}
