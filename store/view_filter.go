package store

import "iter"

// A Filter keeps some of a selection's nodes and edges, and weighs the edges, by their properties.
// Its functions depend on nothing but the facts that they are given, and any of them may be nil.
//
// A node that is kept stays in the view even if all its edges lead to nodes that are not. An undirected edge
// is tried both ways round: it is kept if either way is, and has the lesser of their weights.
type Filter struct {
	// Key is the same for filters that do the same.
	Key string

	EdgeProperties []string
	// NodeProperties may include "", for a node's id as text, and "id", for that if it has no such property.
	NodeProperties []string
	// Optional are those of them that no node need have.
	Optional []string
	// Inputs are values of nodes that are not in the store. In the facts they follow the properties.
	Inputs []FilterInput
	// ReadsEnds says that KeepsEdge, Weight or Cost looks at the facts of an edge's ends.
	ReadsEnds bool

	// KeepsNode finds the node's values in [Facts.Source].
	KeepsNode, KeepsEdge func(*Facts) (bool, error)
	// Weight and Cost stand in place of the properties that the selection names. They return NaN for none.
	Weight, Cost func(*Facts) (float64, error)
}

// A FilterInput gives a node's value, or the zero Term.
type FilterInput struct {
	Now func(node Term) Term
	// The rest is for [Snapshot.Changes]: the values that the view had at the version since, and
	// at least the nodes for which they differ.
	Earlier func(node Term) Term
	Changed iter.Seq[Term]
}

// Facts are the values that a [Filter] names, in its order. One that is missing is the zero Term.
type Facts struct {
	Edge, Source, Target []Term
	// IsPast says that they are those of an earlier version, for [Snapshot.Changes].
	IsPast bool
}
