package store

import (
	"bytes"
	"math"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// A propertyReader goes through the msgpack map that a [propertyCodec] wrote. The library's decoder
// would copy every name and value, which takes several times as long as all the rest of reading a view.
type propertyReader struct {
	data   []byte
	left   int // Properties not yet read.
	failed bool

	name []byte
	// The value, with any text apart so that it is copied only if it is wanted.
	value  Term
	text   []byte
	isTerm bool // The text is a term as the dictionary stores it.
}

// open takes data that may be empty.
func (r *propertyReader) open(data []byte) {
	r.data = data
	if len(data) == 0 {
		return
	}
	switch code := r.code(); {
	case msgpcode.IsFixedMap(code):
		r.left = int(code & msgpcode.FixedMapMask)
	case code == msgpcode.Map16 || code == msgpcode.Map32:
		r.left = int(r.number(2 << (code - msgpcode.Map16)))
	default:
		r.failed = true
	}
}

func (r *propertyReader) take(size uint64) []byte {
	if size > uint64(len(r.data)) {
		r.failed = true
		return nil
	}
	taken := r.data[:size]
	r.data = r.data[size:]
	return taken
}

// number reads so many bytes, the most significant first.
func (r *propertyReader) number(size uint64) (n uint64) {
	for _, b := range r.take(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *propertyReader) next() bool {
	if r.left <= 0 || r.failed {
		return false
	}
	r.left--
	var isText bool
	r.name, isText = r.readText(r.code())
	r.failed = r.failed || !isText
	r.readValue()
	return !r.failed
}

func (r *propertyReader) code() byte {
	if len(r.data) == 0 {
		r.failed = true
		return 0
	}
	code := r.data[0]
	r.data = r.data[1:]
	return code
}

func (r *propertyReader) readText(code byte) (text []byte, isText bool) {
	switch {
	case msgpcode.IsFixedString(code):
		return r.take(uint64(code & msgpcode.FixedStrMask)), true
	case msgpcode.Str8 <= code && code <= msgpcode.Str32:
		return r.take(r.number(1 << (code - msgpcode.Str8))), true
	}
	return nil, false
}

// readValue relies on the order of msgpack's codes: in each family, the next has a field twice as long.
func (r *propertyReader) readValue() {
	code := r.code()
	text, isText := r.readText(code)
	r.text, r.isTerm = text, false
	switch {
	case isText:
		r.value = Text("")
	case msgpcode.IsFixedNum(code):
		r.value = Int(int64(int8(code)))
	case code == msgpcode.Double:
		r.value = Float(math.Float64frombits(r.number(8)))
	case msgpcode.Uint8 <= code && code <= msgpcode.Uint64:
		r.value = Int(int64(r.number(1 << (code - msgpcode.Uint8))))
	case msgpcode.Int8 <= code && code <= msgpcode.Int64:
		size := uint64(1) << (code - msgpcode.Int8)
		unused := 64 - 8*size
		r.value = Int(int64(r.number(size)) << unused >> unused)
	case code == msgpcode.True || code == msgpcode.False:
		r.value = Bool(code == msgpcode.True)
	case msgpcode.IsFixedExt(code):
		r.readExtension(1 << (code - msgpcode.FixExt1))
	case msgpcode.Ext8 <= code && code <= msgpcode.Ext32:
		r.readExtension(r.number(1 << (code - msgpcode.Ext8)))
	default:
		r.failed = true
	}
}

func (r *propertyReader) readExtension(size uint64) {
	r.failed = r.number(1) != termExtension || r.failed
	r.value, r.text, r.isTerm = Term{}, r.take(size), true
}

// term returns the present value.
func (r *propertyReader) term() Term {
	if r.isTerm {
		t, err := decodeTerm(r.text)
		r.failed = r.failed || err != nil
		return t
	}
	if r.value.kind == kindString {
		return Text(string(r.text))
	}
	return r.value
}

func (r *propertyReader) err() error {
	if r.failed {
		return damaged("edge properties are cut short, or a value is of no known type")
	}
	return nil
}

// decodeProperties appends those in data.
func decodeProperties(properties []Property, data []byte) ([]Property, error) {
	var r propertyReader
	r.open(data)
	for r.next() {
		properties = append(properties, Property{string(r.name), r.term()})
	}
	return properties, r.err()
}

// pickProperties sets the value for each name, or the zero Term. It prefers an exact match to one in another case.
func pickProperties(data []byte, names []string, values []Term) error {
	clear(values)
	var r propertyReader
	r.open(data)
	for inexact := len(names); inexact > 0 && r.next(); {
		for i, name := range names {
			isExact := string(r.name) == name
			if isExact || (values[i].IsZero() && bytes.EqualFold(r.name, []byte(name))) {
				values[i] = r.term()
			}
			if isExact {
				inexact--
			}
		}
	}
	return r.err()
}
