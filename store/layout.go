package store

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store/internal/kv"
)

// The first byte of a Badger key says what it holds.
const (
	keyFormat    = 'F' // The format version. Only format 1 has it.
	keyHead      = 'H' // The head, which every write changes.
	prefixLog    = 'G' // Version and block number: changed quads.
	prefixResult = 'R' // Hash of a result's key: its header.
	prefixState  = 'S' // The same hash, section and block number: its state.
)

// schema says how to copy the keys. Saved state is verified by the hashes in its header.
var schema = kv.Schema{
	Prefixes:        keyPrefixes(),
	Replaceable:     prefixState,
	EachReplaceable: eachStateKey,
	LiveBytes:       liveBytes,
}

func keyPrefixes() []byte {
	prefixes := []byte{keyHead, prefixLog, prefixResult, prefixState}
	for t := range tableNames {
		prefixes = append(prefixes, byte(t))
	}
	slices.Sort(prefixes)
	return prefixes
}

// A table is a sorted set of records packed into blocks. A block's Badger key is
// the table's byte and the greatest record key that the block may hold.
type table byte

const (
	byPredicate table = 'p' // Every quad, with its edge properties.
	bySubject   table = 's'
	byObject    table = 'o'
	byLabel     table = 'l' // Only quads that have a label.
	termNames   table = 'n' // Term id: the term.
	termHashes  table = 'h' // Hash and id of each term.
	termUses    table = 'u' // Term id: how many quads use it.
	predicates  table = 'c' // Term id: what is known about a predicate.
)

// An id is a term's serial number, from 1, followed by two bits for its class.
// The class lets a quad's ids alone tell whether it is an edge.
type id = uint32

const (
	classResource = iota // An IRI or blank node.
	classString
	classLiteral
	classBits = 2

	maxSerial = math.MaxUint32>>classBits - 1
)

func classOf(t Term) uint32 {
	switch t.kind {
	case kindIRI, kindBlank:
		return classResource
	case kindString:
		return classString
	default:
		return classLiteral
	}
}

func class(term id) uint32 { return term & (1<<classBits - 1) }

func joinsNodes(subjectClass, objectClass uint32) bool {
	return objectClass == classResource || (subjectClass == classString && objectClass == classString)
}

// A key identifies a record in a table.
type key [4]uint32

// lastKey bounds the last block of every table.
var lastKey = key{math.MaxUint32, math.MaxUint32, math.MaxUint32, math.MaxUint32}

func (k key) compare(other key) int {
	for i := range k {
		if k[i] != other[i] {
			if k[i] < other[i] {
				return -1
			}
			return 1
		}
	}
	return 0
}

// span returns the first and last possible keys that begin with prefix.
func span(prefix ...uint32) (first, last key) {
	last = lastKey
	copy(first[:], prefix)
	copy(last[:], prefix)
	return first, last
}

func (t table) blockKey(bound key) []byte {
	data := append(make([]byte, 0, 17), byte(t))
	for _, part := range bound {
		data = binary.BigEndian.AppendUint32(data, part)
	}
	return data
}

func boundOf(blockKey []byte) (bound key) {
	for i := range bound {
		bound[i] = binary.BigEndian.Uint32(blockKey[1+4*i:])
	}
	return bound
}

// A quad is held as its key in byPredicate. These are the places of its parts; a missing label is 0.
const (
	atPredicate = iota
	atSubject
	atObject
	atLabel
)

func (k key) isEdge() bool { return joinsNodes(class(k[atSubject]), class(k[atObject])) }

// An index orders the quads by one of their parts first.
type index struct {
	table table
	order [4]uint8
}

// indexes is in the order of the parts.
var indexes = [4]index{
	{byPredicate, [4]uint8{atPredicate, atSubject, atObject, atLabel}},
	{bySubject, [4]uint8{atSubject, atPredicate, atObject, atLabel}},
	{byObject, [4]uint8{atObject, atPredicate, atSubject, atLabel}},
	{byLabel, [4]uint8{atLabel, atPredicate, atSubject, atObject}},
}

func (x index) quadOf(k key) (q key) {
	for i, part := range x.order {
		q[part] = k[i]
	}
	return q
}

func partOf(d quad.Direction) (part int, ok bool) {
	part = slices.Index(
		[]quad.Direction{
			atPredicate: quad.Predicate,
			atSubject:   quad.Subject,
			atObject:    quad.Object,
			atLabel:     quad.Label,
		},
		d,
	)
	return part, part >= 0
}

// MarkerPredicate is that of the quad <node> <perron:node> true <predicate>,
// which keeps a declared node in the predicate's views when it has no edges.
const MarkerPredicate = "perron:node"

var (
	markerPredicate = IRI(MarkerPredicate)
	markerObject    = Bool(true)
)
