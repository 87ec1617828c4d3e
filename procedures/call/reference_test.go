package call

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// randomEngine has a small directed graph, in which many nodes tie.
func randomEngine(t *testing.T, rng *rand.Rand) *procedures.Engine {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })

	var edges strings.Builder
	for range 40 {
		u := rng.IntN(15)
		fmt.Fprintln(&edges, u, (u+1+rng.IntN(14))%15)
	}
	input := ingest.Stream("g.txt", strings.NewReader(edges.String()))
	if _, err := ingest.Load(t.Context(), s, []ingest.Input{input}, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	return procedures.New(s, procedures.Options{})
}

// numbersOf is for rows whose nodes all have numbers for names.
func numbersOf(t *testing.T, result *procedures.Result, err error) [][]float64 {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	table := make([][]float64, len(result.Rows))
	for i, r := range result.Rows {
		table[i] = make([]float64, len(r))
		for j, v := range r {
			if _, err := fmt.Sscan(v.String(), &table[i][j]); err != nil {
				t.Fatal(err)
			}
		}
	}
	return table
}

// insertionSort moves a row only past those that it strictly precedes, and so is stable.
func insertionSort(table [][]float64, precedes func(a, b []float64) bool) {
	for i := range table {
		for j := i; j > 0 && precedes(table[j], table[j-1]); j-- {
			table[j], table[j-1] = table[j-1], table[j]
		}
	}
}

func TestQueriesAgreeWithPlainLoops(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 0))
		engine := randomEngine(t, rng)
		rowsOf := func(procedure string) [][]float64 {
			result, err := engine.Call(t.Context(), procedures.Request{Procedure: procedure})
			return numbersOf(t, result, err)
		}
		check := func(text string, want [][]float64) {
			t.Helper()
			result, err := Run(t.Context(), engine, text, Options{})
			if got := numbersOf(t, result, err); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("seed %d: %s\ngave %v\nwant %v", seed, text, got, want)
			}
		}
		degrees := rowsOf("degree")
		edges := rowsOf("edge_betweenness")

		// A join on one column, and one on none.
		var joined, crossed [][]float64
		for _, d := range degrees {
			for _, e := range edges {
				if d[0] == e[0] && e[1] != 3 {
					joined = append(joined, []float64{d[0], d[1], e[1]})
				}
			}
			for _, other := range degrees {
				if d[1] > other[1] {
					crossed = append(crossed, []float64{d[0], other[0]})
				}
			}
		}
		const join = "CALL degree() YIELD node AS source, score AS d " +
			"CALL edge_betweenness() YIELD source, target WHERE target <> 3 "
		check(join, joined)
		check("CALL degree() YIELD node AS a, score AS x CALL degree() WHERE x > score RETURN a, node", crossed)

		// Groups come in the order in which they first appear.
		var groups, targets [][]float64
		for _, r := range joined {
			i := slices.IndexFunc(groups, func(g []float64) bool { return g[0] == r[2] })
			if i < 0 {
				i = len(groups)
				groups = append(groups, []float64{r[2], 0, 0, r[1]})
				targets = append(targets, []float64{r[2]})
			}
			groups[i][1]++
			groups[i][2] += r[1]
			groups[i][3] = min(groups[i][3], r[1])
		}
		check(join+"RETURN target, count(*), sum(d), min(d)", groups)
		check(join+"RETURN DISTINCT target", targets)

		// Ties keep their order.
		insertionSort(joined, func(a, b []float64) bool { return a[2] > b[2] })
		check(join+"ORDER BY target DESC", joined)
		insertionSort(joined, func(a, b []float64) bool { return a[1] < b[1] || (a[1] == b[1] && a[0] > b[0]) })
		const ordered = join + "ORDER BY d ASC, source DESC, target DESCENDING"
		check(ordered, joined)

		skip := rng.IntN(50)
		limit := rng.IntN(20)
		var page [][]float64
		for i, r := range joined {
			if i >= skip && len(page) < limit {
				page = append(page, r)
			}
		}
		check(fmt.Sprintf("%s SKIP %d LIMIT %d", ordered, skip, limit), page)
	}
}
