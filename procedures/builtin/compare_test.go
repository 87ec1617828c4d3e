package builtin

import (
	"math"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func TestCompareBringsResultsUpToDate(t *testing.T) {
	f := enginetest.New(t, "a-b b-c c-d d-e")
	f.Call("degree name=deg")
	f.Call("betweenness name=between")
	r := f.Call("compare a=deg b=between k=1")
	hasSummary(f, r, "kendall_tau_b", 6/math.Sqrt(6*8), 1e-12)
	hasSummary(f, r, "ordering_accuracy", 1, 0)
	hasSummary(f, r, "top_k_overlap", 0, 0)

	// The degrees become 1 2 3 2 1 1, and betweenness 0 4 8 4 0 0.
	r = f.Change("c-f").Restart().Call("compare a=deg b=between k=1")
	hasSummary(f, r, "compared", 6, 0)
	hasSummary(f, r, "kendall_tau_b", 1, 1e-12)
	hasSummary(f, r, "top_k_overlap", 1, 0)
	f.Expect(engine.Cached, "betweenness")
	hasSummary(f, f.Call("compare a=deg b=between tie=100"), "kendall_tau_b", 0, 0)
	hasSummary(f, f.Call("compare a=edge_betweenness b=indicator_edge_betweenness"), "kendall_tau_b", 1, 1e-12)
}

func TestCompareAResultWithItself(t *testing.T) {
	f := enginetest.New(t, "a-b b-c c-d")
	f.Call("betweenness name=one")
	f.Call("betweenness name=two normalized=true")
	for _, edge := range []string{"d-e", "e-f"} {
		r := f.Change(edge).Call("compare a=one b=two")
		hasSummary(f, r, "kendall_tau_b", 1, 1e-12)
		if len(r.Meta.Warnings) > 0 {
			t.Error(r.Meta.Warnings)
		}
	}
}

func TestComparePartitions(t *testing.T) {
	f := enginetest.New(t, "a>b b>a c>d")
	f.Call("scc name=strong")
	r := f.Call("compare a=strong b=wcc")
	hasSummary(f, r, "nmi", 0.8, 1e-12)
	hasSummary(f, r, "adjusted_rand", 4.0/7, 1e-12)
	hasSummary(f, f.Call("modularity result=strong"), "modularity", 1.0/8, 1e-12)
	hasSummary(f, f.Change("d>c").Call("modularity result=strong"), "modularity", 0.5, 1e-12)

	f.Call("wcc nodes=a,b,c name=part")
	if r := f.Call("compare a=part b=wcc"); len(r.Meta.Warnings) != 1 || r.Rows[0][0].Int() != 3 {
		t.Errorf("got %v, %v; want 3 rows compared, and a warning", r.Rows, r.Meta.Warnings)
	}
	f.Refuse("compare a=strong b=degree", "strong is a partition, but degree is a ranking of nodes")
	f.Refuse("compare a=strnog b=wcc", "strong")
	f.Refuse("compare a=compare b=wcc", "compare needs a")
}
