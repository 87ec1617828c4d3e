package ingest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A loader is the sink that writes to a transaction.
type loader struct {
	tx       *store.Tx
	opts     LoadOptions
	fallback *target // Takes edges that name no predicate.
	targets  map[store.Term]*target
	// The predicate of declared nodes is known only once the edges are.
	nodeFiles []nodeFile
	declared  []store.Term // By the present file.
}

// A target is a predicate being loaded.
type target struct {
	term      store.Term
	used      bool
	hasNodes  bool // It took edges or declared nodes, and not only properties.
	inFile    bool // The present file has edges in it.
	direction Direction
}

func newLoader(tx *store.Tx, opts LoadOptions) (*loader, error) {
	tx.RepeatRule = opts.repeatRule()
	term, err := tx.Predicate(cmp.Or(opts.Predicate, store.DefaultPredicate))
	fallback := &target{term: term}
	targets := map[store.Term]*target{term: fallback}
	return &loader{tx: tx, opts: opts, fallback: fallback, targets: targets}, err
}

// use replaces a predicate's contents when a sync first adds to it.
func (l *loader) use(t *target) error {
	first := !t.used
	t.used = true
	if first && l.opts.Sync {
		return l.tx.Replace(t.term)
	}
	return nil
}

func (l *loader) Node(n Node) error {
	l.declared = append(l.declared, n.ID)
	return setProperties(l.tx, n.ID, n.Properties)
}

// targetOf returns where a quad of a file's predicate goes.
func (l *loader) targetOf(predicate store.Term, isEdge bool) *target {
	if predicate.IsZero() || (l.opts.Predicate != "" && isEdge) {
		return l.fallback
	}
	if l.targets[predicate] == nil {
		l.targets[predicate] = &target{term: predicate}
	}
	return l.targets[predicate]
}

func (l *loader) Edge(e Edge) error {
	isEdge := e.IsEdge()
	if e.Predicate == store.IRI(store.MarkerPredicate) {
		if e.Label.IsZero() || e.Object != store.Bool(true) {
			return l.tx.Add(e.Quad)
		}
		return l.declare(l.targetOf(e.Label, true), e.Subject)
	}
	t := l.targetOf(e.Predicate, isEdge)
	if isEdge {
		t.inFile = true
		t.hasNodes = true
	}
	if err := l.use(t); err != nil {
		return err
	}
	e.Predicate = t.term
	return e.addTo(l.tx)
}

func (l *loader) declare(t *target, nodes ...store.Term) error {
	t.hasNodes = true
	if err := l.use(t); err != nil {
		return err
	}
	for _, node := range nodes {
		if err := l.tx.Declare(node, t.term); err != nil {
			return err
		}
	}
	return nil
}

// endFile notes what a file said about direction, which some say only at their end.
func (l *loader) endFile(report Report) error {
	if len(l.declared) > 0 {
		l.nodeFiles = append(l.nodeFiles, nodeFile{report.Name, l.declared, report.Format == "sif"})
		l.declared = nil
	}
	if report.Edges == 0 {
		l.fallback.inFile = true
	}
	// What the edges say of their own predicate comes before what the file says of all.
	for predicate, d := range report.stated {
		if err := l.noteDirection(l.targetOf(predicate, true), d, report.Name); err != nil {
			return err
		}
	}
	for _, t := range l.targets {
		if !t.inFile {
			continue
		}
		if err := l.noteDirection(t, report.Direction, report.Name); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) noteDirection(t *target, d Direction, file string) error {
	t.inFile = false
	if d == Unstated || l.opts.Undirected {
		return nil
	}
	if t.direction != Unstated && t.direction != d {
		return l.opts.Spelling.errorf(
			"%s disagrees with itself or an earlier file on whether the edges of %q are directed; "+
				"load them into two predicates, or say %s",
			file, t.term.String(), optUndirected)
	}
	t.direction = d
	return nil
}

// home returns the predicate for declared nodes: the one that the edges went into, or else the default.
func (l *loader) home() (*target, error) {
	var filled []*target
	for _, t := range l.targets {
		if t.hasNodes {
			filled = append(filled, t)
		}
	}
	if len(filled) == 1 {
		return filled[0], nil
	}
	// A predicate of lone nodes must not make an undirected graph directed.
	stored, err := l.tx.Stored(l.fallback.term)
	anyDirected := slices.ContainsFunc(filled, func(t *target) bool { return t.direction != Undirected })
	if len(filled) > 1 && stored.Edges == 0 && !anyDirected {
		l.fallback.direction = Undirected
	}
	return l.fallback, err
}

func (l *loader) finish(files []Report) (into []Destination, err error) {
	// Files without edges still make their predicate, or under a sync empty it.
	hasEdges := func(r Report) bool { return r.Edges > 0 }
	isNodeTable := func(r Report) bool { return r.Nodes > 0 && r.Direction == Unstated }
	if !slices.ContainsFunc(files, hasEdges) {
		if l.opts.Sync && slices.ContainsFunc(files, isNodeTable) {
			return nil, l.opts.Spelling.errorf(
				"%s with only a table of nodes would remove every edge; give the file of edges too, or leave %s out",
				optSync, optSync)
		}
		if err := l.declare(l.fallback); err != nil {
			return nil, err
		}
	}

	if len(l.nodeFiles) > 0 {
		home, err := l.home()
		if err != nil {
			return nil, err
		}
		for _, file := range l.nodeFiles {
			if err := l.declare(home, file.ids...); err != nil {
				return nil, err
			}
		}
	}

	for _, t := range l.targets {
		if !t.hasNodes {
			continue
		}
		undirected, err := l.setDirection(t)
		if err != nil {
			return nil, err
		}
		into = append(into, Destination{t.term.String(), undirected})
	}
	slices.SortFunc(into, func(a, b Destination) int { return strings.Compare(a.Predicate, b.Predicate) })
	return into, nil
}

// setDirection settles a predicate's direction. Files that say nothing leave it as it is.
func (l *loader) setDirection(t *target) (undirected bool, err error) {
	stored, err := l.tx.Stored(t.term)
	switch {
	case err != nil:
		return false, err
	case l.opts.makesUndirected(t.direction):
		undirected = true
	case t.direction == Unstated:
		undirected = stored.Undirected
	case stored.Undirected && stored.Edges > 0:
		return false, l.opts.Spelling.errorf(
			"predicate %q is undirected, and the file says that its edges are directed; say %s, or choose another %s",
			stored.Name, optUndirected, optPredicate)
	}
	return undirected, l.tx.SetUndirected(t.term, undirected)
}
