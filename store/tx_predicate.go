package store

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A predicateEdit is a predicate as the transaction will leave it.
type predicateEdit struct {
	knownPredicate
	stored   predicateInfo
	replaced bool
	noted    map[string]bool // The names of its properties, in lower case and as they have been given.
}

func (tx *Tx) predicate(t Term) (*predicateEdit, error) {
	if tx.recent != nil && tx.recent.term == t {
		return tx.recent, nil
	}
	if t.IsZero() {
		return nil, errors.New("a quad needs a predicate")
	}
	of, err := tx.intern(t)
	if err != nil {
		return nil, err
	}
	tx.recent, err = tx.predicateByID(of)
	return tx.recent, err
}

func (tx *Tx) predicateByID(of id) (*predicateEdit, error) {
	if p := tx.predicates[of]; p != nil {
		return p, nil
	}
	info, err := tx.from.predicateInfo(of)
	if err != nil {
		return nil, err
	}
	t, err := tx.term(of)
	if err != nil {
		return nil, err
	}
	tx.predicates[of] = &predicateEdit{knownPredicate: knownPredicate{of, t, info}, stored: info}
	return tx.predicates[of], nil
}

// orient gives an undirected edge its one stored form, in which the older term is the subject.
func (p *predicateInfo) orient(q key) key {
	if p.Undirected && q[atSubject] > q[atObject] && class(q[atSubject]) == class(q[atObject]) && q.isEdge() {
		q[atSubject], q[atObject] = q[atObject], q[atSubject]
	}
	return q
}

func (p *predicateEdit) noteProperty(name string) {
	const few = 8 // Are searched quicker than a name is hashed.
	if (len(p.Properties) <= few && slices.Contains(p.Properties, name)) || p.noted[name] {
		return
	}
	if p.noted == nil {
		p.noted = map[string]bool{}
		for _, known := range p.Properties {
			p.noted[strings.ToLower(known)] = true
		}
	}
	name = strings.Clone(name)
	if folded := strings.ToLower(name); !p.noted[folded] {
		p.Properties = append(p.Properties, name)
		p.noted[folded] = true
	}
	p.noted[name] = true
}

// noteLabel allows for a label that marks a parallel edge, or is a number, which serves as a weight.
func (p *predicateEdit) noteLabel(label Term) {
	if number := parallelNumber(label); number > 0 {
		p.Parallel = p.Parallel || number > 1
	} else if _, weighs := label.Number(); weighs {
		p.noteProperty(WeightProperty)
	}
}

// Stored describes a predicate as it stood when the transaction began.
func (tx *Tx) Stored(predicate Term) (Predicate, error) {
	p, err := tx.predicate(predicate)
	if err != nil {
		return Predicate{}, err
	}
	return p.stored.describe(predicate), nil
}

// SetUndirected says whether a-b and b-a are the same edge of a predicate, for
// all of this transaction and later ones. A predicate that has edges can change
// only if it is replaced.
func (tx *Tx) SetUndirected(predicate Term, undirected bool) error {
	p, err := tx.predicate(predicate)
	if err != nil {
		return err
	}
	if undirected != p.stored.Undirected && p.stored.Edges > 0 && !p.replaced {
		kinds := map[bool]string{false: "directed", true: "undirected"}
		return fmt.Errorf(
			"predicate %q holds %s edges, and these are %s; load them into another predicate, or replace it",
			predicate,
			kinds[!undirected],
			kinds[undirected],
		)
	}
	p.ForEdges = true
	if p.Undirected != undirected {
		p.Undirected, tx.pending = undirected, pendingIndex{}
	}
	return nil
}

// Replace makes a predicate hold only the quads and declared nodes that this
// transaction adds. Only the difference counts as a change. Call it before adding to the predicate.
func (tx *Tx) Replace(predicate Term) error {
	p, err := tx.predicate(predicate)
	if err != nil || p.replaced {
		return err
	}
	p.replaced, p.Properties, p.noted = true, nil, nil
	marker, err := tx.find(markerPredicate)
	if err != nil {
		return err
	}
	return errors.Join(tx.dropStored(atPredicate, p.id), tx.dropStored(atLabel, p.id, marker))
}

// ReplaceAll is [Tx.Replace] for every predicate: the store will hold only what this transaction adds.
func (tx *Tx) ReplaceAll() error {
	known, err := tx.from.knownPredicates(tx.ctx)
	for _, p := range known {
		err = errors.Join(err, tx.Replace(p.term))
	}
	return err
}

// dropStored removes the stored quads that begin with prefix in the index of a part.
func (tx *Tx) dropStored(part int, prefix ...id) error {
	return tx.from.scan(tx.ctx, indexes[part].table, prefix, func(records []record) error {
		for _, r := range records {
			tx.edits = append(tx.edits, edit{key: indexes[part].quadOf(r.key), action: drop, arg: asStored})
		}
		return nil
	})
}

// asStored, as the arg of a drop, says that its key must not be oriented: the predicate may have changed direction.
const asStored = 1
