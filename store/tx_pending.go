package store

import "slices"

// A pendingIndex lets a transaction read its own edits. It catches up only when
// asked, so a plain load never pays for it.
type pendingIndex struct {
	indexed int          // How many edits it covers.
	exists  map[key]bool // By the last edit of each quad.
	byNode  map[id][]key // Quads put, by subject and by object.
}

// growEdits makes room for more. Left to append, a large load would be copied five times over.
func (tx *Tx) growEdits() {
	const chunk = 1 << 16
	if len(tx.edits) < chunk || tx.pending.exists != nil {
		tx.edits = slices.Grow(tx.edits, len(tx.edits))
		return
	}
	tx.setAside = append(tx.setAside, tx.edits)
	tx.edits = make([]edit, 0, chunk)
}

func (tx *Tx) gatherEdits() {
	if len(tx.setAside) > 0 {
		tx.edits = slices.Concat(append(tx.setAside, tx.edits)...)
		tx.setAside = nil
	}
}

// oriented returns the stored form of an edit's key.
func (tx *Tx) oriented(e edit) key {
	if p := tx.predicates[e.key[atPredicate]]; p != nil && (e.action != drop || e.arg != asStored) {
		return p.orient(e.key)
	}
	return e.key
}

func (tx *Tx) catchUp() *pendingIndex {
	p := &tx.pending
	if p.exists == nil {
		tx.gatherEdits()
		p.exists, p.byNode = map[key]bool{}, map[id][]key{}
	}
	for _, e := range tx.edits[p.indexed:] {
		q := tx.oriented(e)
		p.exists[q] = e.action == put
		if e.action != put {
			continue
		}
		p.byNode[q[atSubject]] = append(p.byNode[q[atSubject]], q)
		if q.isEdge() {
			p.byNode[q[atObject]] = append(p.byNode[q[atObject]], q)
		}
	}
	p.indexed = len(tx.edits)
	return p
}

func (tx *Tx) exists(q key) (bool, error) {
	if exists, edited := tx.catchUp().exists[q]; edited {
		return exists, nil
	}
	_, found, err := tx.from.lookup(byPredicate, q)
	return found, err
}

// quadsAt lists a node's edges, properties and markers at this point of the transaction. A quad may repeat.
func (tx *Tx) quadsAt(node id) ([]key, error) {
	pending := tx.catchUp()
	var quads []key
	keep := func(q key) {
		if exists, edited := pending.exists[q]; (exists || !edited) && (q[atSubject] == node || q.isEdge()) {
			quads = append(quads, q)
		}
	}
	for _, x := range []index{indexes[atSubject], indexes[atObject]} {
		c := tx.from.cursor(x.table, node)
		for c.next() {
			keep(x.quadOf(c.key))
		}
		if c.err != nil {
			return nil, c.err
		}
	}
	for _, q := range pending.byNode[node] {
		keep(q)
	}
	return quads, nil
}
