package call

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func TestValuesShareAGroupOnlyIfEqual(t *testing.T) {
	values := []value{
		null, procedures.Text(""), procedures.Text("-"), procedures.List(),
		procedures.Int(1), procedures.Float(1), procedures.Text("1"), procedures.Node("1"), procedures.Node("01"),
		procedures.Int(0), procedures.Float(math.Copysign(0, -1)), procedures.Float(1.5), procedures.Text("1.5"),
		procedures.Int(int64(1) << 60), procedures.Int(int64(1)<<60 + 1),
		procedures.Bool(true), procedures.Text("true"), procedures.Text("1,1"),
		procedures.List(procedures.Int(1), procedures.Int(1)),
	}
	for _, v := range values {
		values = append(values, procedures.List(v), procedures.List(procedures.List(), v))
	}
	for _, a := range values {
		for _, b := range values {
			equal := a.IsNull() && b.IsNull()
			if !a.IsNull() && !b.IsNull() {
				holds, _ := compileWith(t, "$a = $b", a, b)(nil)
				equal = holds.Bool()
			}
			merged := keyOf(row{a}) == keyOf(row{b})
			oneIsANode := (a.Type() == procedures.NodeType) != (b.Type() == procedures.NodeType)
			if merged != equal && (merged || !oneIsANode) {
				t.Errorf("%s %q and %s %q: equal is %v, and merged is %v", a.Type(), a, b.Type(), b, equal, merged)
			}
		}
	}
}

func TestTextAndNumbersStayApart(t *testing.T) {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	// Each node has the degree 1, and the node 1 has the label "1".
	edges := ingest.Stream("g.nq", strings.NewReader("<1> <edge> <2> .\n<2> <edge> <1> .\n<1> <label> \"1\" .\n"))
	if _, err := ingest.Load(t.Context(), s, []ingest.Input{edges}, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	engine := procedures.New(s, procedures.Options{})
	const mixed = "coalesce(toString(label), score)"
	for query, want := range map[string]string{
		"CALL degree() RETURN DISTINCT " + mixed:                                                  "[[1] [1]]",
		"CALL degree() RETURN " + mixed + ", count(*)":                                            "[[1 1] [1 1]]",
		"CALL degree() RETURN count(DISTINCT " + mixed + ")":                                      "[[2]]",
		"CALL degree() YIELD score AS node CALL degree() YIELD node RETURN count(*)":              "[[2]]",
		"CALL degree() YIELD score AS source CALL degree() YIELD label AS source RETURN count(*)": "[[0]]",
	} {
		result, err := Run(t.Context(), engine, query, Options{})
		if err != nil {
			t.Fatalf("%s: %v", query, err)
		}
		if got := fmt.Sprint(result.Rows); got != want {
			t.Errorf("%s gave %s, want %s", query, got, want)
		}
	}
}
