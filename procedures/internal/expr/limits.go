package expr

const (
	// maxSourceBytes also bounds how deep a tree can be, through a chain such as 1 + 1 + 1.
	maxSourceBytes = 256 << 10

	maxDepth     = 200 // Of expressions, and of values.
	maxCallDepth = 64  // Also the most comparisons in one of CALL's chains.

	// maxMadeBytes bounds the texts and lists that one evaluation makes, all told, if it has no [Budget].
	maxMadeBytes = 64 << 20
	// itemBytes is what an item of a list counts for, without its text.
	itemBytes = 64

	maxPatternBytes = 4 << 10
	// maxJoinedBytes bounds a text that CALL puts together.
	maxJoinedBytes = 4 << 10
)
