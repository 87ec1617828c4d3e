package procedures

import (
	"math"
	"testing"
)

func TestCompareBringsResultsUpToDate(t *testing.T) {
	f := newFixture(t, "a-b b-c c-d d-e")
	f.call("degree name=deg")
	f.call("betweenness name=between")
	r := f.call("compare a=deg b=between k=1")
	f.hasSummary(r, "kendall_tau_b", 6/math.Sqrt(6*8), 1e-12)
	f.hasSummary(r, "ordering_accuracy", 1, 0)
	f.hasSummary(r, "top_k_overlap", 0, 0)

	// The degrees become 1 2 3 2 1 1, and betweenness 0 4 8 4 0 0.
	r = f.change("c-f").restart().call("compare a=deg b=between k=1")
	f.hasSummary(r, "compared", 6, 0)
	f.hasSummary(r, "kendall_tau_b", 1, 1e-12)
	f.hasSummary(r, "top_k_overlap", 1, 0)
	f.expect(Cached, "betweenness")
	f.hasSummary(f.call("compare a=deg b=between tie=100"), "kendall_tau_b", 0, 0)
	f.hasSummary(f.call("compare a=edge_betweenness b=indicator_edge_betweenness"), "kendall_tau_b", 1, 1e-12)
}

func TestCompareAResultWithItself(t *testing.T) {
	f := newFixture(t, "a-b b-c c-d")
	f.call("betweenness name=one")
	f.call("betweenness name=two normalized=true")
	for _, edge := range []string{"d-e", "e-f"} {
		r := f.change(edge).call("compare a=one b=two")
		f.hasSummary(r, "kendall_tau_b", 1, 1e-12)
		if len(r.Meta.Warnings) > 0 {
			t.Error(r.Meta.Warnings)
		}
	}
}

func TestComparePartitions(t *testing.T) {
	f := newFixture(t, "a>b b>a c>d")
	f.call("scc name=strong")
	r := f.call("compare a=strong b=wcc")
	f.hasSummary(r, "nmi", 0.8, 1e-12)
	f.hasSummary(r, "adjusted_rand", 4.0/7, 1e-12)
	f.hasSummary(f.call("modularity result=strong"), "modularity", 1.0/8, 1e-12)
	f.hasSummary(f.change("d>c").call("modularity result=strong"), "modularity", 0.5, 1e-12)

	f.call("wcc nodes=a,b,c name=part")
	if r := f.call("compare a=part b=wcc"); len(r.Meta.Warnings) != 1 || r.Rows[0][0].Int() != 3 {
		t.Errorf("got %v, %v; want 3 rows compared, and a warning", r.Rows, r.Meta.Warnings)
	}
	f.refuse("compare a=strong b=degree", "strong is a partition, but degree is a ranking of nodes")
	f.refuse("compare a=strnog b=wcc", "strong")
	f.refuse("compare a=compare b=wcc", "compare needs a")
}
