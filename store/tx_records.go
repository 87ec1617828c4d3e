package store

import (
	"strconv"
	"strings"
)

// The parallel edges of a pair are numbered from 1. The first has no label, and the others have
// <perron:parallel/2> and so on. So a few terms serve any graph, and none is a number, which would be a weight.
const parallelPrefix = "perron:parallel/"

const (
	// keyProperty tells the parallel edges of a pair apart, as in NetworkX.
	keyProperty = "key"
	// idProperty is an edge's id, where a table has a column for it.
	idProperty = "id"
)

// ParallelLabel returns the label of a pair's edge with a number, from 1. The first has the zero Term.
func ParallelLabel(number int) Term {
	if number == 1 {
		return Term{}
	}
	return IRI(parallelPrefix + strconv.Itoa(number))
}

// parallelNumber returns 0 for a user's own label.
func parallelNumber(label Term) int {
	if label.IsZero() {
		return 1
	}
	digits, found := strings.CutPrefix(label.text, parallelPrefix)
	if !found {
		return 0
	}
	number, err := strconv.Atoi(digits)
	if err != nil || number < 2 || label != ParallelLabel(number) {
		return 0
	}
	return number
}

// First returns the first of the parallel edges that q is one of. A quad with a user's own label is its own first.
func (q Quad) First() Quad {
	if parallelNumber(q.Label) > 1 {
		q.Label = Term{}
	}
	return q
}

// An origin says how a put relates to the others for the same pair of nodes.
type origin uint8

const (
	oneQuad        origin = iota // It concerns no other quad.
	mergingRecord                // It makes one edge with the pair's others of this origin.
	separateRecord               // It is an edge of its own, unless an exact repeat. Its id follows its properties.
	keyedChange                  // It makes one edge with the pair's others that have its key.
)

// AddRecord is like [Tx.Add], for one of the records that a file has for a pair of nodes. [Tx.RepeatRule]
// says which of them are parallel edges. An id, if there is one, tells apart records whose properties are the same.
//
// The records replace the parallel edges that the pair had, or only those with their keys if each has the
// property key. Where one record replaces one edge, the properties that it does not give remain.
func (tx *Tx) AddRecord(q Quad, id string, properties ...Property) error {
	tx.hasRecords = true
	keeps := tx.RepeatRule.keeps
	if tx.RepeatRule.merges || (!keeps && tx.Repeats != LastRepeat) {
		q = q.First()
		return tx.add(&q, properties, mergingRecord)
	}
	if id == "" && !keeps && mergesByDefault(properties) {
		return tx.add(&q, properties, mergingRecord)
	}

	err := tx.add(&q, properties, separateRecord)
	if err == nil && len(properties) > 0 {
		tx.arena = appendSized(tx.arena, []byte(id))
	}
	return err
}

// AddExactRecord is like [Tx.AddRecord] with no id, but each value keeps its type, as with [Tx.Put].
func (tx *Tx) AddExactRecord(q Quad, properties ...Property) error {
	tx.keepsTypes = true
	defer func() { tx.keepsTypes = false }()
	return tx.AddRecord(q, "", properties...)
}

// mergesByDefault knows the records of a plain edge list, in which a later line has always overridden an earlier.
func mergesByDefault(properties []Property) bool {
	has := func(name string) bool { return findProperty(properties, name) >= 0 }
	switch len(properties) {
	case 0:
		return true
	case 1:
		return has(WeightProperty) || has(TimeProperty)
	}
	return has(WeightProperty) && !has(keyProperty) && !has(idProperty)
}

// Restate is like [Tx.Add], but the edge replaces the pair's parallel edges, as a lone record does in [Tx.AddRecord].
func (tx *Tx) Restate(q Quad, properties ...Property) error {
	if findProperty(properties, keyProperty) >= 0 {
		return tx.add(&q, properties, keyedChange)
	}
	return tx.add(&q, properties, mergingRecord)
}

// RemoveParallel is like [Tx.Remove], but also removes the stored edges that are parallel to q.
// Those with a user's own label stay.
func (tx *Tx) RemoveParallel(q Quad) error {
	if parallelNumber(q.Label) == 0 {
		return tx.Remove(q)
	}
	return tx.removeLabelled(q, func(label id) (bool, error) {
		t, err := tx.term(label)
		return parallelNumber(t) > 0, err
	})
}

// checkRepeatRule looks for a misspelling among the properties that the rule names.
func (tx *Tx) checkRepeatRule() error {
	if !tx.hasRecords || len(tx.RepeatRule.properties) == 0 {
		return nil
	}
	var known predicateInfo
	for _, p := range tx.predicates {
		known.Properties = append(known.Properties, p.Properties...)
	}
	return known.checkProperties(tx.RepeatRule.properties)
}
