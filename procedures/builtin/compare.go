package builtin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/compare"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	measure := func(name, summary string) engine.Column {
		return engine.Column{Name: name, Type: engine.FloatType, Summary: summary, Optional: true}
	}
	engine.RegisterTable(engine.Procedure{
		Name:    "compare",
		Summary: "How far two rankings, or two partitions, agree",
		Details: "Both are first brought up to date, at one version of the graph, and compared on the nodes or " +
			"edges that they share. Scores that agree to 12 digits are tied. There is one row, which the summary " +
			"repeats.",
		Parameters: []engine.Parameter{
			{
				Name:     "a",
				Type:     engine.ResultType,
				Required: true,
				Summary:  "a named result, or a procedure to call with its defaults",
			},
			{Name: "b", Type: engine.ResultType, Required: true, Summary: "another"},
			{
				Name:    "k",
				Type:    engine.IntType,
				Default: engine.Int(10),
				Range:   engine.AtLeast(1),
				Summary: "the size of the top for top_k_overlap",
			},
			{
				Name:    "tie",
				Type:    engine.FloatType,
				Default: engine.Float(0),
				Range:   engine.AtLeast(0),
				Summary: "count scores this close as tied, as for a solver's noise",
			},
		},
		Columns: []engine.Column{
			{Name: "compared", Type: engine.IntType, Summary: "how many nodes or edges both have"},
			measure("kendall_tau_b", "for scores: 1 for the same order, -1 for the reverse, 0 if either is constant"),
			measure("ordering_accuracy", "for scores: the share of pairs that are not strictly reversed"),
			measure(
				"top_k_overlap",
				"for scores: the share of one's top k that is in the other's; ties go to the lower id",
			),
			measure("nmi", "for partitions: mutual information over the mean of the two entropies"),
			measure("adjusted_rand", "for partitions: 1 if they are the same, about 0 by chance"),
		},
		OneOff: true,
	}, compareResults)
}

// A comparand is one side of compare, sorted by node or edge.
type comparand struct {
	kind    string // As messages put it.
	entries []comparedEntry
}

type comparedEntry struct {
	key   [2]engine.Value // A node and null, or the ends of an edge.
	value engine.Value
}

func (e comparedEntry) compare(other comparedEntry) int {
	return slices.CompareFunc(e.key[:], other.key[:], engine.Compare)
}

// number rounds a score as the order of rows does, and leaves an id whole.
func (e comparedEntry) number() float64 {
	if e.value.Type() == engine.IntType {
		return e.value.Float()
	}
	return engine.Significant(e.value.Float())
}

const partitionKind = "a partition"

func newComparand(name string, r *engine.Result) (comparand, error) {
	p, err := engine.Lookup(r.Meta.Procedure)
	if err != nil {
		return comparand{}, err
	}
	at := func(column string) int { return slices.Index(r.Columns, column) }
	side := comparand{kind: "a ranking of nodes"}
	keys := []int{at("node")}
	value := at(cmp.Or(p.RankBy, "score"))
	if at("community") >= 0 {
		side.kind, value = partitionKind, at("community")
	} else if at("node") < 0 {
		side.kind, keys = "a ranking of edges", []int{at("source"), at("target")}
	}
	if value < 0 || slices.Contains(keys, -1) {
		return side, fmt.Errorf("%s has neither scores nor communities to compare", name)
	}
	side.entries = make([]comparedEntry, len(r.Rows))
	for i, row := range r.Rows {
		side.entries[i].value = row[value]
		for k, column := range keys {
			side.entries[i].key[k] = row[column]
		}
	}
	slices.SortFunc(side.entries, comparedEntry.compare)
	return side, nil
}

// shared returns the values of the entries that both sides have.
func (a comparand) shared(b comparand) (x, y []float64) {
	for left, right := a.entries, b.entries; len(left) > 0 && len(right) > 0; {
		order := left[0].compare(right[0])
		if order == 0 {
			x, y = append(x, left[0].number()), append(y, right[0].number())
		}
		if order <= 0 {
			left = left[1:]
		}
		if order >= 0 {
			right = right[1:]
		}
	}
	return x, y
}

func compareResults(_ context.Context, c *engine.Call) (*engine.Table, error) {
	a, errA := newComparand(c.Text("a"), c.Result("a"))
	b, errB := newComparand(c.Text("b"), c.Result("b"))
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	if a.kind != b.kind {
		return nil, fmt.Errorf("%s is %s, but %s is %s", c.Text("a"), a.kind, c.Text("b"), b.kind)
	}
	x, y := a.shared(b)
	if len(x) == 0 {
		return nil, errors.New("the two results have no row in common")
	}
	t := new(engine.Table).Ints("compared", []int64{int64(len(x))}).Summarize("compared", engine.Int(len(x)))
	if len(x) < max(len(a.entries), len(b.entries)) {
		t.Warn("%s has %d rows and %s has %d; only the %d in both were compared",
			c.Text("a"), len(a.entries), c.Text("b"), len(b.entries), len(x))
	}
	report := func(name string, value float64) {
		t.Floats(name, []float64{value}).Summarize(name, engine.Float(value))
	}

	if a.kind == partitionKind {
		agreement, err := compare.Partitions(x, y)
		report("nmi", agreement.NMI)
		report("adjusted_rand", agreement.AdjustedRand)
		return t, err
	}
	agreement, errRanks := compare.Ranks(x, y, compare.RankOptions{TieA: c.Float("tie"), TieB: c.Float("tie")})
	overlap, errTop := compare.TopOverlap(x, y, c.Int("k"))
	report("kendall_tau_b", agreement.TauB)
	report("ordering_accuracy", agreement.OrderingAccuracy)
	report("top_k_overlap", overlap)
	return t, cmp.Or(errRanks, errTop)
}
