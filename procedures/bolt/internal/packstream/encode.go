package packstream

import (
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/perron-graph/perron/procedures/cypher"
)

// A Sink takes encoded values.
type Sink interface {
	io.Writer
	io.StringWriter
}

// An Encoder writes messages as it goes. After an error it writes nothing.
type Encoder struct {
	sink    Sink
	scratch [9]byte
	err     error
}

// NewEncoder returns one that writes to sink in small pieces.
func NewEncoder(sink Sink) *Encoder { return &Encoder{sink: sink} }

// Message writes a structure.
func (e *Encoder) Message(tag byte, fields ...cypher.Value) error {
	e.structure(tag, len(fields))
	for _, field := range fields {
		e.value(field)
	}
	return e.err
}

func (e *Encoder) value(value cypher.Value) {
	if e.err != nil {
		return
	}
	switch v := value.(type) {
	case nil:
		e.marked(null, 0, 0)
	case cypher.Bool:
		e.boolean(bool(v))
	case cypher.Int:
		e.integer(int64(v))
	case cypher.Float:
		e.marked(float, math.Float64bits(float64(v)), 8)
	case cypher.Text:
		e.text(string(v))
	case cypher.List:
		list(e, v, e.value)
	case cypher.Map:
		e.entries(v)
	case cypher.Node:
		e.node(v)
	case cypher.Relationship:
		e.relationship(v)
	case cypher.Path:
		e.path(v)
	default:
		e.err = fmt.Errorf("a %T cannot be sent", value)
	}
}

func (e *Encoder) boolean(b bool) {
	if b {
		e.marked(isTrue, 0, 0)
	} else {
		e.marked(isFalse, 0, 0)
	}
}

func (e *Encoder) integer(n int64) {
	switch {
	case n >= minTinyInt && n <= math.MaxInt8:
		e.marked(byte(n), 0, 0)
	case n == int64(int8(n)):
		e.marked(sizedInt, uint64(n), 1)
	case n == int64(int16(n)):
		e.marked(sizedInt+1, uint64(n), 2)
	case n == int64(int32(n)):
		e.marked(sizedInt+2, uint64(n), 4)
	default:
		e.marked(sizedInt+3, uint64(n), 8)
	}
}

func (e *Encoder) text(text string) {
	if !utf8.ValidString(text) { // A store may hold such bytes, and a driver would drop the connection at them.
		text = strings.ToValidUTF8(text, string(utf8.RuneError))
	}
	e.header(tinyText, sizedText, len(text))
	if e.err == nil {
		_, e.err = e.sink.WriteString(text)
	}
}

func list[T any](e *Encoder, items []T, write func(T)) {
	e.header(tinyList, sizedList, len(items))
	for _, item := range items {
		write(item)
	}
}

// entries are in the order of their keys, since drivers show them in the order that they come.
func (e *Encoder) entries(entries cypher.Map) {
	e.header(tinyMap, sizedMap, len(entries))
	keys := slices.AppendSeq(make([]string, 0, len(entries)), maps.Keys(entries))
	slices.Sort(keys)
	for _, key := range keys {
		e.text(key)
		e.value(entries[key])
	}
}

func (e *Encoder) structure(tag byte, fields int) {
	e.marked(tinyStructure|byte(fields), uint64(tag), 1)
}

func (e *Encoder) header(tiny, sized byte, size int) {
	switch {
	case size <= maxTinySize:
		e.marked(tiny|byte(size), 0, 0)
	case size <= math.MaxUint8:
		e.marked(sized, uint64(size), 1)
	case size <= math.MaxUint16:
		e.marked(sized+1, uint64(size), 2)
	case size <= math.MaxInt32:
		e.marked(sized+2, uint64(size), 4)
	default:
		e.err = fmt.Errorf("a value of size %d cannot be sent", size)
	}
}

// marked writes a marker, and the last width bytes of a number.
func (e *Encoder) marked(marker byte, number uint64, width int) {
	if e.err != nil {
		return
	}
	binary.BigEndian.PutUint64(e.scratch[1:], number)
	encoded := e.scratch[8-width:]
	encoded[0] = marker
	_, e.err = e.sink.Write(encoded)
}
