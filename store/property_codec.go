package store

import (
	"bytes"
	"errors"
	"math"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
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

// A propertyCodec turns an edge's properties into a msgpack map and back. It is not safe for concurrent use.
type propertyCodec struct {
	buffer  bytes.Buffer
	encoder *msgpack.Encoder
	reader  bytes.Reader
	decoder *msgpack.Decoder
	plain   []Property
}

func newPropertyCodec() *propertyCodec {
	c := new(propertyCodec)
	c.encoder, c.decoder = msgpack.NewEncoder(&c.buffer), msgpack.NewDecoder(&c.reader)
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

// decode appends the properties in data, which may be empty.
func (c *propertyCodec) decode(properties []Property, data []byte) ([]Property, error) {
	if len(data) == 0 {
		return properties, nil
	}
	c.reader.Reset(data)
	count, err := c.decoder.DecodeMapLen()
	for ; count > 0 && err == nil; count-- {
		var p Property
		if p.Name, err = c.decoder.DecodeString(); err == nil {
			p.Value, err = c.decodeValue()
		}
		properties = append(properties, p)
	}
	if err != nil {
		return nil, damaged("edge properties: %v", err)
	}
	return properties, nil
}

func (c *propertyCodec) decodeValue() (Term, error) {
	code, err := c.decoder.PeekCode()
	switch {
	case err != nil:
		return Term{}, err
	case code == msgpcode.Double:
		x, err := c.decoder.DecodeFloat64()
		return Float(x), err
	case code == msgpcode.True || code == msgpcode.False:
		b, err := c.decoder.DecodeBool()
		return Bool(b), err
	case msgpcode.IsString(code):
		text, err := c.decoder.DecodeString()
		return Text(text), err
	case msgpcode.IsExt(code):
		return c.decodeExtension()
	default:
		n, err := c.decoder.DecodeInt64()
		return Int(n), err
	}
}

func (c *propertyCodec) decodeExtension() (Term, error) {
	extension, size, err := c.decoder.DecodeExtHeader()
	if err != nil {
		return Term{}, err
	}
	if extension != termExtension || size > c.reader.Len() {
		return Term{}, errors.New("a value is of no known type")
	}
	term := make([]byte, size)
	if err := c.decoder.ReadFull(term); err != nil {
		return Term{}, err
	}
	return decodeTerm(term)
}

// numberIn returns NaN if the property is missing or no number.
func numberIn(properties []Property, name string) float64 {
	if i := findProperty(properties, name); i >= 0 {
		if x, ok := properties[i].Value.Number(); ok {
			return x
		}
	}
	return math.NaN()
}

// overlay sets each of the newer properties, and keeps the others.
func (c *propertyCodec) overlay(older, newer []byte) ([]byte, error) {
	if len(newer) == 0 {
		return older, nil
	}
	if len(older) == 0 || bytes.Equal(older, newer) {
		return newer, nil
	}
	properties, err := c.decode(nil, older)
	if err != nil {
		return nil, err
	}
	added, err := c.decode(nil, newer)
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
