package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

func TestResultsForChosenSourcesAreEvictedFirst(t *testing.T) {
	const nodes = 40
	var ring []string
	for i := range nodes {
		ring = append(ring, fmt.Sprintf("%d>%d", i, (i+1)%nodes))
	}
	saved := func(f *enginetest.Fixture) []engine.Saved {
		results, err := f.Engine.Results(t.Context())
		f.Must(err)
		return results
	}
	fill := func(f *enginetest.Fixture) {
		f.Expect(engine.Computed, "pagerank")
		f.Expect(engine.Computed, "pagerank sources=0 name=mine")
		for source := 1; source < nodes; source++ {
			f.Expect(engine.Computed, fmt.Sprint("pagerank sources=", source))
		}
		f.Expect(engine.Cached, "pagerank")
		f.Expect(engine.Cached, "pagerank sources=0")
		f.Expect(engine.Cached, fmt.Sprint("pagerank sources=", nodes-1))
	}

	roomy := enginetest.New(t, strings.Join(ring, " "))
	fill(roomy)
	if got := len(saved(roomy)); got != 2+16 {
		t.Errorf("%d results are kept", got)
	}

	s, err := store.Open(t.Context(), t.TempDir(), store.Options{ResultBudget: saved(roomy)[0].Bytes * 7 / 2})
	roomy.Must(err)
	defer func() { roomy.Must(s.Close()) }()
	tight := (&enginetest.Fixture{T: t, Store: s}).Restart().Change(strings.Join(ring, " "))
	fill(tight)
	if got := len(saved(tight)); got != 2+2 {
		t.Errorf("%d results are kept within a budget for three unnamed ones", got)
	}
}
