package store

import (
	"bytes"
	"math"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
)

// The properties that Perron gives a meaning to.
const (
	WeightProperty = "weight"
	TimeProperty   = "time"
	LabelProperty  = "label"
)

// A Property is a named value of an edge or node. Names match in any letter case.
type Property struct {
	Name  string
	Value Term
}

// findProperty prefers an exact match to one in another letter case.
func findProperty(properties []Property, name string) int {
	found := -1
	for i, p := range properties {
		if p.Name == name {
			return i
		}
		if found < 0 && strings.EqualFold(p.Name, name) {
			found = i
		}
	}
	return found
}

// plain is a value as files and [Tx.Add] give it to an edge: a whole number, another number, a truth value or text.
func plain(value Term) Term {
	switch value.kind {
	case kindInt, kindBool, kindString:
		return value
	case kindFloat:
		if x := math.Float64frombits(value.bits); x == float64(int64(x)) {
			return Int(int64(x))
		}
		return value
	}
	return Text(value.String())
}

// termExtension is the msgpack type of a value that has none of msgpack's. It holds a term as the dictionary does.
const termExtension = 1

// A propertyCodec turns an edge's properties into a msgpack map. It is not safe for concurrent use.
type propertyCodec struct {
	buffer  bytes.Buffer
	encoder *msgpack.Encoder
	plain   []Property
}

func newPropertyCodec() *propertyCodec {
	c := new(propertyCodec)
	c.encoder = msgpack.NewEncoder(&c.buffer)
	return c
}

// encode returns bytes that stand until the next call.
func (c *propertyCodec) encode(properties []Property) []byte {
	c.buffer.Reset()
	// Writing to a buffer cannot fail.
	_ = c.encoder.EncodeMapLen(len(properties))
	for _, p := range properties {
		_ = c.encoder.EncodeString(p.Name)
		switch v := p.Value; v.kind {
		case kindInt:
			_ = c.encoder.EncodeInt(int64(v.bits))
		case kindFloat:
			_ = c.encoder.EncodeFloat64(math.Float64frombits(v.bits))
		case kindBool:
			_ = c.encoder.EncodeBool(v.bits == 1)
		case kindString:
			_ = c.encoder.EncodeString(v.text)
		default:
			term := v.appendTo(nil)
			_ = c.encoder.EncodeExtHeader(termExtension, len(term))
			c.buffer.Write(term)
		}
	}
	return c.buffer.Bytes()
}

// encodeApart is like encode, but the bytes are the caller's, and there are none for no properties.
func (c *propertyCodec) encodeApart(properties []Property) []byte {
	if len(properties) == 0 {
		return nil
	}
	return bytes.Clone(c.encode(properties))
}

// encodePlain is like encode, for the [plain] form of each value.
func (c *propertyCodec) encodePlain(properties []Property) []byte {
	c.plain = c.plain[:0]
	for _, p := range properties {
		c.plain = append(c.plain, Property{p.Name, plain(p.Value)})
	}
	return c.encode(c.plain)
}

// overlay sets each of the newer properties, and keeps the others.
func (c *propertyCodec) overlay(older, newer []byte) ([]byte, error) {
	if len(newer) == 0 {
		return older, nil
	}
	if len(older) == 0 || bytes.Equal(older, newer) {
		return newer, nil
	}
	properties, err := decodeProperties(nil, older)
	if err != nil {
		return nil, err
	}
	added, err := decodeProperties(nil, newer)
	if err != nil {
		return nil, err
	}
	for _, p := range added {
		if i := findProperty(properties, p.Name); i >= 0 {
			properties[i].Value = p.Value
		} else {
			properties = append(properties, p)
		}
	}
	return c.encodeApart(properties), nil
}
