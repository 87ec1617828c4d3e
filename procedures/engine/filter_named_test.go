package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

func TestAResultCanBeNamedBeforeItsEdgesArrive(t *testing.T) {
	w := town{enginetest.Open(t, "")}.load("id,code\n1,A\n2,B\n")
	w.call("degree name=rank weight=km*2")
	w.load("source,target,km\n1,2,3\n")
	r, err := w.Engine.Result(t.Context(), "rank", engine.Observer{})
	if want := "[[1 6] [2 0]]"; err != nil || fmt.Sprint(r.Rows) != want {
		t.Errorf("got %v, %v; want %s", r, err, want)
	}
}

func TestAWeightThatIsAcceptedCanBeReadAgain(t *testing.T) {
	w := newTown(t)
	for depth := 197; depth <= 200; depth++ {
		weight := strings.Repeat("abs(", depth) + "km" + strings.Repeat(")", depth)
		if _, err := w.try("degree name=deep | weight=" + weight); err != nil {
			continue
		}
		if _, err := w.Engine.Result(t.Context(), "deep", engine.Observer{}); err != nil {
			t.Errorf("%d deep: %.60v", depth, err)
		}
	}
}

func TestAResultCanBeShownBesideItself(t *testing.T) {
	w := newTown(t)
	w.call("degree name=ties")
	request, err := w.Engine.RequestFor(t.Context(), "ties")
	w.Must(err)
	request.Arguments["show"] = engine.Text("ties")
	r, err := w.first(request)
	if want := "[[3 2 2]]"; err != nil || fmt.Sprint(r.Rows) != want {
		t.Errorf("got %v, %v; want %s", r, err, want)
	}
}

type countingStates struct {
	*store.Store
	loads int
}

func (s *countingStates) LoadResult(ctx context.Context, key string) (*store.Result, []store.Section, error) {
	s.loads++
	return s.Store.LoadResult(ctx, key)
}

func TestEachResultIsBroughtUpToDateOnceInACall(t *testing.T) {
	w := newTown(t)
	counting := &countingStates{Store: w.Store}
	condition := "true"
	for level := range 6 {
		var reads []string
		for i := range 3 {
			name := fmt.Sprintf("r%d_%d", level, i)
			w.call(fmt.Sprintf("kcore name=%s | node_where=%s AND %d < 9", name, condition, i))
			reads = append(reads, fmt.Sprintf("perron.score('%s') >= 0", name))
		}
		condition = strings.Join(reads, " AND ")
	}
	w.Engine = engine.NewOver(engine.StoreSource(w.Store), counting, engine.Options{})
	w.call("kcore | node_where=" + condition)
	if counting.loads > 19 {
		t.Errorf("19 results took %d loads", counting.loads)
	}
}

// Showing is no reading: a result that is shown is answered without what it would itself show.
func TestAResultCanBeShownBesideOneThatItReads(t *testing.T) {
	w := newTown(t)
	w.call("degree name=ties")
	w.call("degree name=inner | node_where=perron.score('ties') > 0")
	request, err := w.Engine.RequestFor(t.Context(), "ties")
	w.Must(err)
	request.Arguments["show"] = engine.Text("inner")
	r, err := w.first(request)
	if want := "[[3 2 1]]"; err != nil || fmt.Sprint(r.Rows) != want {
		t.Errorf("got %v, %v; want %s", r, err, want)
	}
}
