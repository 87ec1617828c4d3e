package packstream

import (
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/perron-graph/perron/procedures/cypher"
)

// MaxDepth is how deep a value in a field may nest. The field's own map or list does not count.
const MaxDepth = 200

// The errors of a message that is well formed, as far as it was read.
var (
	ErrTooDeep  = fmt.Errorf("a value nests more than %d deep", MaxDepth)
	ErrTooLarge = errors.New("the message's values would take too much memory")
)

var errCutShort = errors.New("the message ends before its values do")

// The bytes that Go takes for values, rounded up.
const (
	itemCost     = 20 // In a list, with the allocator's rounding.
	numberCost   = 16 // The allocator's smallest block.
	textCost     = 24 // And its bytes.
	listCost     = 24
	mapCost      = 48
	mapTableCost = 288 // Of a map that is not empty.
	entryCost    = 96
)

// A Message is a structure that stands alone.
type Message struct {
	Tag    byte
	Fields []Field
	Cost   int64 // About how much memory its values take.
}

// A Field is a value of a message. Any part of it that Cypher has no type for is null.
type Field struct {
	Value       cypher.Value
	Unsupported *Unsupported // The first such part.
}

// Unsupported describes a value that Cypher has no type for.
type Unsupported struct {
	Type string // Such as "a Date".
	Key  string // The entry that holds it, if the field is a map.
}

var structureTypes = map[byte]string{
	'D': "a Date", 'T': "a Time", 't': "a LocalTime", 'd': "a LocalDateTime", 'E': "a Duration",
	'I': "a DateTime", 'i': "a DateTime", 'F': "a DateTime", 'f': "a DateTime",
	'X': "a Point", 'Y': "a Point", 'V': "a Vector",
	nodeTag: "a Node", relationshipTag: "a Relationship", unboundRelationshipTag: "a Relationship", pathTag: "a Path",
}

// Tag returns a message's tag without decoding it, or 0 if it has none.
func Tag(data []byte) byte {
	if len(data) < 2 || data[0]&^maxTinySize != tinyStructure {
		return 0
	}
	return data[1]
}

// Decode reads a message whose values may take about maxMemory bytes. They do not refer to data.
func Decode(data []byte, maxMemory int64) (Message, error) {
	m := Message{Tag: Tag(data)}
	if m.Tag == 0 {
		return m, errors.New("the message is not a structure")
	}
	d := decoder{data: data[2:], memory: maxMemory}
	m.Fields = make([]Field, data[0]&maxTinySize)
	d.owed = len(m.Fields)

	for i := range m.Fields {
		d.unsupported = nil
		d.key = ""
		value, err := d.value(0)
		if err != nil {
			return Message{}, err
		}
		m.Fields[i] = Field{value, d.unsupported}
	}
	if len(d.data) > 0 {
		return Message{}, errors.New("more follows the message's last field")
	}
	m.Cost = maxMemory - d.memory
	return m, nil
}

type decoder struct {
	data []byte // What is left to read.
	// owed counts the values that have been declared and not yet begun. Each needs a byte of data, so
	// the sizes that are believed, however they nest, add up to no more than the message's length.
	owed        int
	memory      int64 // What is left to spend.
	key         string
	unsupported *Unsupported
}

// value reads one that is inside depth lists, maps and structures.
func (d *decoder) value(depth int) (cypher.Value, error) {
	marker, err := d.marker()
	if err != nil {
		return nil, err
	}
	switch {
	case int8(marker) >= minTinyInt:
		return cypher.Int(int8(marker)), d.charge(numberCost)
	case marker == null:
		return nil, nil
	case marker == isFalse || marker == isTrue:
		return cypher.Bool(marker == isTrue), nil
	case marker == float:
		return d.float()
	case marker&^3 == sizedInt:
		return d.integer(1 << (marker & 3))
	}

	kind, size, err := d.header(marker)
	switch {
	case err != nil:
		return nil, err
	case kind == tinyText:
		text, err := d.text(size)
		return cypher.Text(text), err
	case kind == sizedBytes:
		d.refuse("a byte array")
		_, err := d.take(size)
		return nil, err
	case depth > MaxDepth:
		return nil, ErrTooDeep
	case kind == tinyList:
		return d.list(size, depth)
	case kind == tinyMap:
		return d.entries(size, depth)
	}
	return nil, d.skipStructure(size, depth)
}

func (d *decoder) marker() (byte, error) {
	d.owed--
	marker, err := d.unsigned(1)
	return byte(marker), err
}

// header returns the size of a value, and its kind, which is its tiny marker if it has one.
func (d *decoder) header(marker byte) (kind byte, size uint64, err error) {
	if marker >= tinyText && marker < null {
		return marker &^ maxTinySize, uint64(marker & maxTinySize), nil
	}
	switch marker &^ 3 {
	case sizedBytes:
		kind = sizedBytes
	case sizedText:
		kind = tinyText
	case sizedList:
		kind = tinyList
	case sizedMap:
		kind = tinyMap
	}
	width := uint64(1) << (marker & 3)
	if kind == 0 || width > 4 {
		return 0, 0, fmt.Errorf("the marker %02X has no meaning here", marker)
	}
	size, err = d.unsigned(width)
	return kind, size, err
}

func (d *decoder) float() (cypher.Value, error) {
	bits, err := d.unsigned(8)
	if err != nil {
		return nil, err
	}
	return cypher.Float(math.Float64frombits(bits)), d.charge(numberCost)
}

func (d *decoder) integer(width uint64) (cypher.Value, error) {
	bits, err := d.unsigned(width)
	if err != nil {
		return nil, err
	}
	spare := 64 - 8*width
	return cypher.Int(int64(bits<<spare) >> spare), d.charge(numberCost)
}

func (d *decoder) text(size uint64) (string, error) {
	data, err := d.take(size)
	if err != nil {
		return "", err
	}
	if !utf8.Valid(data) {
		return "", errors.New("a text is not UTF-8")
	}
	if err := d.charge(textCost + size); err != nil {
		return "", err
	}
	return string(data), nil
}

func (d *decoder) list(size uint64, depth int) (_ cypher.Value, err error) {
	if err := d.expect(size, listCost+size*itemCost); err != nil {
		return nil, err
	}
	list := make(cypher.List, size)
	for i := range list {
		if list[i], err = d.value(depth + 1); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (d *decoder) entries(size uint64, depth int) (cypher.Value, error) {
	if err := d.expect(2*size, mapCost+min(size, 1)*mapTableCost+size*entryCost); err != nil {
		return nil, err
	}
	entries := make(cypher.Map, size)
	for range size {
		key, err := d.entryKey()
		if err != nil {
			return nil, err
		}
		if depth == 0 {
			d.key = key
		}
		if entries[key], err = d.value(depth + 1); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func (d *decoder) entryKey() (string, error) {
	marker, err := d.marker()
	if err != nil {
		return "", err
	}
	kind, size, err := d.header(marker)
	if err != nil || kind != tinyText {
		return "", errors.New("a key of a map is not text")
	}
	return d.text(size)
}

func (d *decoder) skipStructure(size uint64, depth int) error {
	tag, err := d.unsigned(1)
	if err != nil {
		return err
	}
	name, known := structureTypes[byte(tag)]
	if !known {
		return fmt.Errorf("no structure has the tag %02X", tag)
	}
	d.refuse(name)
	_, err = d.list(size, depth)
	return err
}

func (d *decoder) refuse(name string) {
	if d.unsupported == nil {
		d.unsupported = &Unsupported{Type: name, Key: d.key}
	}
}

// expect allows room to be made for some values, if the data could hold them.
func (d *decoder) expect(values, cost uint64) error {
	if values+uint64(d.owed) > uint64(len(d.data)) {
		return errCutShort
	}
	d.owed += int(values)
	return d.charge(cost)
}

func (d *decoder) charge(cost uint64) error {
	d.memory -= int64(cost)
	if d.memory < 0 {
		return ErrTooLarge
	}
	return nil
}

func (d *decoder) unsigned(width uint64) (number uint64, err error) {
	data, err := d.take(width)
	for _, b := range data {
		number = number<<8 | uint64(b)
	}
	return number, err
}

func (d *decoder) take(size uint64) ([]byte, error) {
	if size > uint64(len(d.data)) {
		return nil, errCutShort
	}
	taken := d.data[:size]
	d.data = d.data[size:]
	return taken, nil
}
