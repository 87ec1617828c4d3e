package graph

import (
	"math"
	"slices"
	"time"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/literal"
	"github.com/perron-graph/perron/store"
)

// EachNode visits them all.
func (g *Graph) EachNode(visit func(Node) error) error {
	g.readsAll = true
	offer := func(node Node, isCreated bool) error {
		edit := g.nodes[node]
		if err := g.budget.Tick(); err != nil || (edit != nil && (edit.deleted || edit.isCreated != isCreated)) {
			return err
		}
		return visit(node)
	}
	if err := g.stored.EachNode(g.ctx, func(node Node) error { return offer(node, false) }); err != nil {
		return err
	}
	return eachOf(g.nodeOrder, func(node Node) error { return offer(node, true) })
}

func eachOf[T any](list []T, visit func(T) error) error {
	for _, item := range list {
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}

// distinctNodes passes on each number once, if it is that of a node. The subject of a property need not be one.
func (g *Graph) distinctNodes(seen *NodeSet, visit func(Node) error) func(store.Ref) error {
	return func(of store.Ref) error {
		if err := g.budget.Tick(); err != nil || !seen.Add(of) {
			return err
		}
		if isNode, err := g.IsNode(of); !isNode {
			return err
		}
		return visit(of)
	}
}

// EachHolder visits the nodes whose property equals one of some values, and perhaps others. Each comes once.
func (g *Graph) EachHolder(key string, values []expr.Value, visit func(Node) error) error {
	var seen NodeSet
	offer := g.distinctNodes(&seen, visit)
	offerSubject := func(q store.QuadRefs) error { return offer(q.Subject) }
	var scanned map[store.Ref]bool
	for _, v := range values {
		if err := g.budget.Tick(); err != nil {
			return err
		}
		if key == IDKey && v.Kind() == expr.TextKind {
			if err := g.eachNamed(v.Text(), &seen, visit); err != nil {
				return err
			}
		}
		err := g.eachValueSource(key, v, func(pattern store.QuadRefs) error {
			if scanned[pattern.Predicate] {
				return nil
			}
			if pattern.Object == 0 {
				put(&scanned, pattern.Predicate, true)
			}
			return g.eachQuad(pattern, offerSubject)
		})
		if err != nil {
			return err
		}
		written, err := g.writtenHolders(key, v)
		if err == nil {
			err = eachOf(written, offer)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type namedNode struct {
	node Node
	id   string
}

// eachNamed visits those not yet seen among the nodes that have an id without storing it.
func (g *Graph) eachNamed(id string, seen *NodeSet, visit func(Node) error) error {
	nodes, err := g.named(id)
	if err != nil {
		return err
	}
	return eachOf(nodes, func(node Node) error {
		if g.isDeletedNode(node) || !seen.Add(node) {
			return nil
		}
		g.lastNamed = namedNode{node, id}
		return visit(node)
	})
}

// named remembers its answers, since a batch of relationships names each node many times. Some may since be deleted.
func (g *Graph) named(id string) ([]Node, error) {
	const most, longest = 1 << 18, 128
	nodes, isKnown := g.byName[id]
	if isKnown {
		return nodes, nil
	}
	for _, t := range slices.Compact(store.Spellings(id)) {
		node, err := g.NodeWith(t)
		if err != nil {
			return nil, err
		}
		if node != 0 && t.String() == id && !isBlank(t) {
			nodes = append(nodes, node)
		}
	}
	if len(g.byName) < most && len(id) <= longest && nodes != nil {
		put(&g.byName, id, nodes)
	}
	return nodes, nil
}

// CountHolders estimates how many nodes have a value of a property.
func (g *Graph) CountHolders(key string, v expr.Value) (count int64, err error) {
	written, err := g.writtenHolders(key, v)
	if err != nil {
		return 0, err
	}
	if count = int64(len(written)); key == IDKey {
		count++
	}
	err = g.eachValueSource(key, v, func(pattern store.QuadRefs) error {
		values := g.catalog.byRef[pattern.Predicate].Values
		uses, err := g.stored.Uses(pattern.Object)
		if pattern.Object != 0 {
			values = min(values, uses.AsObject)
		}
		count += values
		return err
	})
	return count, err
}

// CountEdges estimates how many relationships have one of some types, or any type.
func (g *Graph) CountEdges(types []string) (count int64) {
	if types == nil {
		return g.snapshot.Counts().Edges + int64(len(g.edges))
	}
	for _, name := range types {
		for _, p := range g.catalog.byName[name] {
			count += p.Edges
		}
	}
	return count + int64(len(g.edges))
}

// CountAround estimates how many relationships a node has.
func (g *Graph) CountAround(node Node) (int64, error) {
	uses, err := g.stored.Uses(node)
	edit := g.nodes[node]
	return uses.AsSubject + uses.AsObject + int64(len(edit.created(true))+len(edit.created(false))), err
}

// CountNodes estimates how many there are.
func (g *Graph) CountNodes() int64 { return g.snapshot.Counts().Nodes + int64(len(g.nodes)) }

// eachValueSource visits patterns that between them match every stored quad whose value equals v.
// One has no object if the value could be spelt in too many ways.
func (g *Graph) eachValueSource(key string, v expr.Value, visit func(pattern store.QuadRefs) error) error {
	return eachOf(g.predicatesOf(key), func(p *predicate) error {
		if p.Values == 0 {
			return nil
		}
		forms, err := g.formsOf(p)
		if err != nil {
			return err
		}
		terms, isComplete := termsEqualTo(v, forms)
		if !isComplete {
			return visit(store.QuadRefs{Predicate: p.Ref})
		}
		return eachOf(terms, func(t store.Term) error {
			object, err := g.stored.Of(t)
			if object == 0 || err != nil {
				return err
			}
			return visit(store.QuadRefs{Predicate: p.Ref, Object: object})
		})
	})
}

type knownForms struct {
	changed uint64
	forms   []store.Term
}

func (g *Graph) formsOf(p *predicate) ([]store.Term, error) {
	g.cache.mu.Lock()
	known, isKnown := g.cache.forms[p.Ref]
	g.cache.mu.Unlock()
	if isKnown && known.changed == p.Changed {
		return known.forms, nil
	}
	forms, err := g.stored.Forms(g.ctx, p.Ref)
	if err != nil {
		return nil, err
	}
	g.cache.mu.Lock()
	defer g.cache.mu.Unlock()
	put(&g.cache.forms, p.Ref, knownForms{p.Changed, forms})
	return forms, nil
}

// termsEqualTo lists the terms that [literal.Value] reads as equal to v, if they can be listed.
func termsEqualTo(v expr.Value, forms []store.Term) (terms []store.Term, isComplete bool) {
	switch v.Kind() {
	case expr.TextKind:
		return termsSpelling(v.Text(), forms), true
	case expr.BoolKind:
		terms = []store.Term{store.Bool(v.Bool())}
	case expr.IntKind:
		terms = []store.Term{store.Int(v.Int()), store.Float(v.Float())}
	case expr.FloatKind:
		terms = []store.Term{store.Int(int64(v.Float())), store.Float(v.Float())}
	case expr.ListKind:
		return termsListing(v.List(), forms)
	default:
		return nil, true
	}
	if v.IsNumber() && v.Float() == 0 {
		terms = []store.Term{store.Int(0), store.Float(0), store.Float(math.Copysign(0, -1))}
	}

	// A typed number has endless spellings, such as 1.50 and +1.5.
	for _, form := range forms {
		if typed, isTyped := form.Value().(quad.TypedString); isTyped {
			typed.Value = "1"
			if literal.Value(store.TermOf(typed)).Kind() != expr.TextKind {
				return nil, false
			}
		}
	}
	return terms, true
}

// termsListing spells a list in each way that its numbers allow. Several values may make it too, so it adds its first.
func termsListing(items []expr.Value, forms []store.Term) (terms []store.Term, isComplete bool) {
	const most = 256
	spellings := [][]expr.Value{nil}
	for _, item := range items {
		if item.Kind() == expr.ListKind || len(items) > most {
			return nil, false
		}
		alike, _ := termsEqualTo(item, nil)
		if len(spellings)*len(alike) > most {
			return nil, false
		}
		var longer [][]expr.Value
		for _, start := range spellings {
			for _, t := range alike {
				longer = append(longer, append(slices.Clip(start), literal.Value(t)))
			}
		}
		spellings = longer
	}

	for _, spelling := range spellings {
		if t, err := literal.Term(expr.List(spelling...)); err == nil {
			terms = append(terms, t)
		}
	}
	if len(items) < 2 {
		return terms, true
	}
	first, isComplete := termsEqualTo(items[0], forms)
	return append(terms, first...), isComplete
}

func termsSpelling(text string, forms []store.Term) []store.Term {
	terms := []store.Term{store.Text(text)}
	for _, form := range forms {
		switch like := form.Value().(type) {
		case quad.TypedString:
			like.Value = quad.String(text)
			terms = append(terms, store.TermOf(like))
		case quad.LangString:
			like.Value = quad.String(text)
			terms = append(terms, store.TermOf(like))
		case quad.Time:
			if moment, err := time.Parse(time.RFC3339Nano, text); err == nil {
				terms = append(terms, store.TermOf(quad.Time(moment)))
			}
		}
	}
	return terms
}
