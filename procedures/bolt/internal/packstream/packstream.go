// Package packstream reads and writes the values of Bolt 5, in version 1 of PackStream.
//
// A value begins with a marker, a byte that gives its type. A small integer is its own marker, and the marker
// of a short text, list or map holds its size. Other sizes, and other numbers, follow in big-endian order.
package packstream

const (
	tinyText      = 0x80
	tinyList      = 0x90
	tinyMap       = 0xA0
	tinyStructure = 0xB0
	null          = 0xC0
	float         = 0xC1
	isFalse       = 0xC2
	isTrue        = 0xC3

	// Each of these is the first of a run of markers, whose number or size takes 1, 2, 4 and, for an integer, 8 bytes.
	sizedInt   = 0xC8
	sizedBytes = 0xCC
	sizedText  = 0xD0
	sizedList  = 0xD4
	sizedMap   = 0xD8

	maxTinySize = 0x0F
	minTinyInt  = -16
)

// The tags of structures that are parts of a graph.
const (
	nodeTag                = 'N'
	relationshipTag        = 'R'
	unboundRelationshipTag = 'r'
	pathTag                = 'P'
)
