package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// previewedEdges is enough for a result to be saved with its first rows.
const previewedEdges = 10_000

// newLongRoad has the edges 0>1, 1>2 and so on.
func newLongRoad(t *testing.T) town {
	var file strings.Builder
	file.WriteString("source,target\n")
	for node := range previewedEdges {
		fmt.Fprintf(&file, "%d,%d\n", node, node+1)
	}
	return town{enginetest.Open(t, t.TempDir())}.load(file.String())
}

func (w town) first(request engine.Request) (*engine.Result, error) {
	request.Top = 1
	return w.Engine.Call(w.T.Context(), request)
}

func TestGeodistanceFollowsTheLossOfAPairOfCoordinates(t *testing.T) {
	w := newLongRoad(t).load("id,lat,lon,y,x\n0,0,0,0,0\n1,0,90,0,1\n")
	request := requestOf("degree | weight=round(coalesce(geodistance(), 1))")
	expect := func(want string) {
		t.Helper()
		r, err := w.first(request)
		w.Must(err)
		if got := fmt.Sprint(r.Rows); got != want || len(r.Meta.Warnings) > 0 {
			t.Errorf("%s with %s and warnings %q, want %s", r.Meta.Mode, got, r.Meta.Warnings, want)
		}
	}
	expect("[[0 10008]]")
	w.set("0", "lat", "")
	w.set("1", "lat", "")
	w.Restart()
	expect("[[0 111]]")
}

func TestAChosenNodeThatLeavesTheStoreIsMissed(t *testing.T) {
	w := newLongRoad(t)
	w.Change("other/lone>x")
	nodes := []string{"lone"}
	for node := range previewedEdges + 1 {
		nodes = append(nodes, fmt.Sprint(node))
	}
	request := enginetest.ParseRequest("pagerank predicate=edge nodes=" + strings.Join(nodes, ","))
	_, err := w.first(request)
	w.Must(err)

	w.Change("!lone")
	if r, err := w.first(request); err == nil {
		t.Errorf("%s with %d nodes, want the error that all the rows give", r.Meta.Mode, r.Meta.Nodes)
	}
}

func TestACorrectedValueDrawsNoWarning(t *testing.T) {
	w := newTown(t).load("id,height\n1,1\n2,2\n3,unknown\n4,4\n")
	const call = "degree | node_where=height < 10"
	if r := w.call(call); len(r.Meta.Warnings) != 1 {
		t.Fatalf("warnings: %q", r.Meta.Warnings)
	}
	w.set("3", "height", "3")
	if r := w.call(call); len(r.Meta.Warnings) > 0 {
		t.Errorf("every height is a number, but: %q", r.Meta.Warnings)
	}
}

func TestAValueThatHasGoneCannotFailACall(t *testing.T) {
	w := newTown(t).load("id,height\n1,1\n2,2\n3,unknown\n4,40\n")
	const call = "degree | node_where=height < 10"
	w.call(call)
	w.load("id,height\n2,20\n3,30\n")
	w.expect(engine.Resumed, call, "[[1 0]]")
}

func TestAnEndAloneIsItsIDWhateverItsProperties(t *testing.T) {
	w := newTown(t)
	w.set("1", "id", "first")
	w.expect(engine.Computed, "degree | where=source = '1' | node_where=code < 'C'", "[[1 1] [2 0]]")
}

// Past 2^53, a count of walks depends on the order in which it is summed.
func TestAViewResumesWhenItsWalksAreTooManyToCountExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	w := town{enginetest.Open(t, t.TempDir())}
	var edges strings.Builder
	for from := range 20 {
		for to := range from {
			if random.IntN(10) > 0 {
				fmt.Fprintf(&edges, "%d-%d ", from, to)
			}
		}
	}
	w.Change(edges.String())
	call := "leiden weight=paths via=edge" + strings.Repeat(",edge", 15)
	w.call(call)
	w.Change("0-20").Restart()
	if r := w.call(call); len(r.Meta.Warnings) > 0 {
		t.Errorf("%s, with warnings %q", r.Meta.Mode, r.Meta.Warnings)
	}
}

func TestAHeldViewTakesAChangeWhenItsWalksAreTooManyToCountExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var file strings.Builder
	file.WriteString("source,target\n")
	for pair := range 20 * 20 {
		if random.IntN(10) > 0 {
			fmt.Fprintf(&file, "%d,%d\n", pair/20, pair%20)
		}
	}
	for i := range 300_000 { // These are on no walk, but make patching the view cheaper than reading it.
		fmt.Fprintf(&file, "u%d,v%d\n", i%1000, i/1000)
	}
	w := town{enginetest.Open(t, "")}.load(file.String()).load("source,target\n0,20\n")
	call := "degree weight=paths via=edge" + strings.Repeat(",edge", 15)
	w.call(call)
	w.Change("20>0")
	w.call(call)
}
