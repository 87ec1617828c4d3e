package procedures

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

func TestResultsForChosenSourcesAreEvictedFirst(t *testing.T) {
	const nodes = 40
	var ring []string
	for i := range nodes {
		ring = append(ring, fmt.Sprintf("%d>%d", i, (i+1)%nodes))
	}
	saved := func(f *fixture) []Saved {
		results, err := f.engine.Results(t.Context())
		f.must(err)
		return results
	}
	fill := func(f *fixture) {
		f.expect(Computed, "pagerank")
		f.expect(Computed, "pagerank sources=0 name=mine")
		for source := 1; source < nodes; source++ {
			f.expect(Computed, fmt.Sprint("pagerank sources=", source))
		}
		f.expect(Cached, "pagerank")
		f.expect(Cached, "pagerank sources=0")
		f.expect(Cached, fmt.Sprint("pagerank sources=", nodes-1))
	}

	roomy := newFixture(t, strings.Join(ring, " "))
	fill(roomy)
	if got := len(saved(roomy)); got != 2+16 {
		t.Errorf("%d results are kept", got)
	}

	s, err := store.Open(t.Context(), t.TempDir(), store.Options{ResultBudget: saved(roomy)[0].Bytes * 7 / 2})
	roomy.must(err)
	defer func() { roomy.must(s.Close()) }()
	tight := (&fixture{t: t, store: s}).restart().change(strings.Join(ring, " "))
	fill(tight)
	if got := len(saved(tight)); got != 2+2 {
		t.Errorf("%d results are kept within a budget for three unnamed ones", got)
	}
}
