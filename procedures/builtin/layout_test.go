package builtin

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

func init() {
	// Two good layouts need not be alike, but each keeps its nodes apart, in about as much room.
	resumeCases["layout"] = resumeCase{unweighted: true, largest: 40, accept: isAsWellSpaced}
}

func isAsWellSpaced(resumed, fresh *engine.Result) error {
	nearest, farthest := gapsOf(resumed)
	_, room := gapsOf(fresh)
	if nearest < 0.05 || farthest > 4*room {
		return fmt.Errorf("nodes are from %v to %v apart, and afresh up to %v", nearest, farthest, room)
	}
	return nil
}

func gapsOf(r *engine.Result) (nearest, farthest float64) {
	nearest = math.Inf(1)
	for i, a := range r.Rows {
		for _, b := range r.Rows[:i] {
			gap := math.Hypot(a[1].Float()-b[1].Float(), a[2].Float()-b[2].Float())
			nearest, farthest = min(nearest, gap), max(farthest, gap)
		}
	}
	return nearest, farthest
}

// locate gives nodes two properties, from places such as "a:1,2".
func locate(f *enginetest.Fixture, x, y, places string) *enginetest.Fixture {
	for place := range strings.FieldsSeq(places) {
		node, pair, _ := strings.Cut(place, ":")
		first, second, _ := strings.Cut(pair, ",")
		properties := []store.Property{
			{Name: x, Value: store.ParseValue(first)},
			{Name: y, Value: store.ParseValue(second)},
		}
		_, err := ingest.Commit(f.T.Context(), f.Store,
			ingest.Change{Source: node, Existing: true, Properties: properties})
		f.Must(err)
	}
	return f
}

func TestLayoutFindsStoredCoordinates(t *testing.T) {
	for _, c := range []struct {
		x, y, call string
		geographic bool
	}{
		{"X", "Y", "layout", false}, {"lon", "lat", "layout", true}, {"lng", "lat", "layout", true},
		{"Longitude", "Latitude", "layout", true}, {"across", "up", "layout x=across y=up", false},
	} {
		f := locate(enginetest.New(t, "a-b b-c"), c.x, c.y, "a:-3,50 b:0.5,51 c:2,49")
		r := f.Call(c.call)
		f.Must(enginetest.Differ(enginetest.ColumnOf(r, "x"), enginetest.Scores{"a": -3, "b": 0.5, "c": 2}, 0))
		f.Must(enginetest.Differ(enginetest.ColumnOf(r, "y"), enginetest.Scores{"a": 50, "b": 51, "c": 49}, 0))
		if r.Meta.Summary["geographic"].Bool() != c.geographic || len(r.Meta.Warnings) > 0 {
			t.Errorf("%s: %v, %v", c.x, r.Meta.Summary, r.Meta.Warnings)
		}
	}
}

func TestLayoutFollowsCoordinates(t *testing.T) {
	f := enginetest.New(t, "a-b b-c")
	source := func(mode engine.Mode, call, want string) *engine.Result {
		t.Helper()
		r := f.Expect(mode, call)
		if got := r.Meta.Summary["coordinates"].String(); got != want {
			t.Errorf("%s took its coordinates from %s, want %s", call, got, want)
		}
		return r
	}
	source(engine.Computed, "layout", "computed")
	locate(f, "x", "y", "a:1,2")
	source(engine.Resumed, "layout", "computed")
	locate(f, "x", "y", "b:7,2 c:east,1e300")
	r := source(engine.Resumed, "layout", "x, y")
	f.Must(enginetest.Differ(enginetest.ColumnOf(r, "x"), enginetest.Scores{"a": 1, "b": 7, "c": 7}, 1))
	if len(r.Meta.Warnings) != 1 || !strings.Contains(r.Meta.Warnings[0], "1 of 3 nodes") {
		t.Errorf("warnings: %v", r.Meta.Warnings)
	}
	source(engine.Cached, "layout", "x, y")
	source(engine.Computed, "layout stored=false", "computed")
	f.Change("c-d d-e")
	source(engine.Computed, "layout", "computed")
	f.Refuse("layout x=x", "both x and y")
	f.Refuse("layout x=x y=height", "height")
}

// Few old edges are left to tell the forces by, so nothing but the last step keeps the component from drifting.
func TestJoinedComponentsStayWhereTheyWere(t *testing.T) {
	f := enginetest.New(t, "0-0 2 1-4")
	var before *engine.Result
	for _, change := range []string{"0", "8-7", "11-7 5 11-3", "0-1"} {
		before = f.Change(change).Call("layout seed=2")
	}
	_, room := gapsOf(before)
	_, farthest := gapsOf(f.Change("4-0 3-1").Expect(engine.Resumed, "layout seed=2"))
	if farthest > 2*room {
		t.Errorf("nodes were up to %v apart, and are now up to %v", room, farthest)
	}
}
