package engine_test

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// randomGraph returns a store on disk with five edges for each node. The ids are even.
func randomGraph(t *testing.T, edges int) *enginetest.Fixture {
	t.Helper()
	nodes := edges / 5
	rng := rand.New(rand.NewPCG(1, 2))
	var list bytes.Buffer
	for i := range edges {
		fmt.Fprintln(&list, 2*(i%nodes), 2*rng.IntN(nodes))
	}
	f := enginetest.Open(t, t.TempDir())
	_, err := ingest.Load(t.Context(), f.Store, []ingest.Input{ingest.Stream("g.txt", &list)}, ingest.LoadOptions{})
	f.Must(err)
	return f.Restart()
}

func callTop(f *enginetest.Fixture, mode engine.Mode, call string) *engine.Result {
	f.T.Helper()
	request := enginetest.ParseRequest(call)
	request.Top = 10
	r, err := f.Engine.Call(f.T.Context(), request)
	f.Must(err)
	if r.Meta.Mode != mode {
		f.T.Fatalf("%s was %s (%s), want %s", call, r.Meta.Mode, r.Meta.Reason, mode)
	}
	return r
}

func setLabel(f *enginetest.Fixture, node, label string) {
	f.T.Helper()
	value := store.Text(label)
	if label == "" {
		value = store.Term{}
	}
	_, err := f.Store.Update(f.T.Context(), func(tx *store.Tx) error {
		return tx.SetProperty(store.IRI(node), store.Property{Name: store.LabelProperty, Value: value})
	})
	f.Must(err)
}

// cost returns the bytes that some work allocates, and those that it adds to the store's folder.
func cost(f *enginetest.Fixture, work func()) (allocated, written int64) {
	size := func() (size int64) {
		f.Must(filepath.WalkDir(f.Dir, func(_ string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			info, err := entry.Info()
			size += info.Size()
			return err
		}))
		return size
	}
	var before, after runtime.MemStats
	written = -size()
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc - before.TotalAlloc), written + size()
}

func TestAnUpdateCostsTheSameOnASmallGraphAndALarge(t *testing.T) {
	calls := []string{"degree", "wcc", "louvain", "pagerank tolerance=1e-2", "katz alpha=0.02 tolerance=1e-4"}
	changes := []string{"%d>%d", "!%d>%d", "%d>%d1"} // The last brings a node into the middle of the order.
	medians := func(edges int) map[string]int64 {
		f := randomGraph(t, edges)
		setLabel(f, "0", "zero")
		for _, call := range calls {
			callTop(f, engine.Computed, call)
		}

		sizes := map[string][]int64{}
		for i := range 5 {
			for _, change := range changes {
				f.Change(fmt.Sprintf(change, 100+2*i, 300+2*i))
				setLabel(f, "2", fmt.Sprint(change, i))
				for _, call := range calls {
					allocated, written := cost(f, func() { callTop(f, engine.Resumed, call) })
					for kind, size := range map[string]int64{"allocates": allocated, "writes": written} {
						work := fmt.Sprintf("after %q, %s %s", change, call, kind)
						sizes[work] = append(sizes[work], size)
					}
				}
			}
		}

		median := map[string]int64{}
		for work, each := range sizes {
			slices.Sort(each)
			median[work] = each[len(each)/2]
		}
		return median
	}

	small, large := medians(20_000), medians(400_000)
	for work := range small {
		if large[work] > small[work]*3/2 {
			t.Errorf("%s %d bytes on a small graph, and %d on a large", work, small[work], large[work])
		}
	}
}

func TestACheckpointWritesOnlyTheBlocksThatChanged(t *testing.T) {
	f := randomGraph(t, 200_000)
	const call = "katz alpha=0.001 tolerance=0.1"
	callTop(f, engine.Computed, call)
	callTop(f.Restart(), engine.Cached, call)
	callTop(f.Change("0>2"), engine.Resumed, call)
	callTop(f.Change("0>4"), engine.Resumed, call)

	saved, err := f.Engine.Results(t.Context())
	f.Must(err)
	_, written := cost(f, func() { f.Store.Checkpoint(t.Context()) })
	if written == 0 || written > saved[0].Bytes/4 {
		t.Errorf("the checkpoint wrote %d bytes, of a state of %d", written, saved[0].Bytes)
	}
}

func TestASaveThatWasPutOffIsSeenByAll(t *testing.T) {
	f := enginetest.Open(t, t.TempDir()).Change("a>b b>c")
	f.Call("degree name=d")
	f.Change("a>c").Expect(engine.Resumed, "degree")
	if saved, err := f.Engine.Results(t.Context()); err != nil || saved[0].Behind != 0 || saved[0].Name != "d" {
		t.Errorf("the results are %+v, %v", saved, err)
	}

	first, second := f.Engine, engine.New(f.Store, engine.Options{})
	f.Engine = second
	f.Expect(engine.Cached, "degree")
	f.Change("a>d").Expect(engine.Resumed, "degree")
	f.Engine = first
	f.Has(f.Expect(engine.Cached, "degree"), enginetest.Scores{"a": 3}, 0)

	f.Change("a>e").Expect(engine.Resumed, "degree save=false")
	f.Expect(engine.Resumed, "degree")
	f.Restart().Expect(engine.Cached, "degree")

	f.Change("a>f").Expect(engine.Resumed, "degree")
	f.Must(f.Engine.Drop(t.Context(), "d"))
	f.Restart().Expect(engine.Computed, "degree")
}

func TestAPinnedVersionLeavesTheKeptResultAlone(t *testing.T) {
	f := enginetest.New(t, "a>b b>c")
	f.Call("degree")
	old, err := f.Store.Snapshot(t.Context())
	f.Must(err)
	defer old.Close()
	f.Change("a>c").Expect(engine.Resumed, "degree")

	r, err := f.Engine.At(old).Call(t.Context(), enginetest.ParseRequest("degree"))
	f.Must(err)
	f.Has(r, enginetest.Scores{"a": 1}, 0)
	f.Has(f.Expect(engine.Cached, "degree"), enginetest.Scores{"a": 2}, 0)
}

func TestOneResultTwiceInAQueryIsUpdatedOnce(t *testing.T) {
	f := enginetest.New(t, "a>b b>c")
	request := enginetest.ParseRequest("katz alpha=0.5")
	f.Call("katz alpha=0.5")
	f.Change("a>c")
	results, err := f.Engine.CallAll(t.Context(), request, request)
	f.Must(err)
	for _, r := range append(results, f.Expect(engine.Cached, "katz alpha=0.5")) {
		f.Has(r, enginetest.Scores{"c": 2.25}, 1e-9)
	}
}

func TestAFollowedResultRefusesABadWeightAndRecovers(t *testing.T) {
	f := enginetest.New(t, "a>b:1 b>c:2")
	const call = "pagerank weight=weight"
	before := f.Call(call)
	f.Change("c>a:-1").Refuse(call, "edge c>a has weight -1")
	f.Has(f.Change("!c>a").Expect(engine.Cached, call), enginetest.ColumnOf(before, "score"), 0)
}

func TestLeadersAreFoundAgainWhenMostHaveFallen(t *testing.T) {
	var edges []string
	for v := range 1000 {
		edges = append(edges, fmt.Sprintf("%d>x:%d", v, 1+v/3))
	}
	const call = "degree weight=weight"
	f := enginetest.New(t, strings.Join(edges, " "))
	f.Call(call)
	for highest := 999; highest > 600; highest -= 3 {
		f.Change(fmt.Sprintf("!%d>x", highest)).Change(fmt.Sprintf("%d>x:0 %d>x:0", highest-1, highest-2))
		got, want := callTop(f, engine.Resumed, call), callTop(f, engine.Computed, call+" fresh=true save=false")
		if !reflect.DeepEqual(got.Rows, want.Rows) {
			t.Fatalf("the top is %v, want %v", got.Rows, want.Rows)
		}
	}
}

func TestLabelsFollowTheirEdits(t *testing.T) {
	f := enginetest.Open(t, t.TempDir()).Change("a>b a>c b>c")
	want := map[string]string{}
	rng := rand.New(rand.NewPCG(3, 4))
	for step := range 60 {
		node, label := string(rune('a'+rng.IntN(3))), []string{"", "x", "y"}[rng.IntN(3)]
		setLabel(f, node, label)
		want[node] = label
		if step%7 == 0 {
			f.Restart()
		}
		r := f.Call([]string{"degree", "harmonic", "harmonic fresh=true"}[rng.IntN(3)])
		for _, row := range r.Rows {
			if got := append(row, engine.Value{})[2].String(); got != want[row[0].String()] {
				t.Fatalf("step %d: the row is %v, and the labels are %v", step, row, want)
			}
		}
	}
}

func TestACachedTopNeedsNeitherViewNorState(t *testing.T) {
	const edges = 250_000
	f := randomGraph(t, edges)
	setLabel(f, "0", "zero")
	for _, call := range []string{"katz alpha=0.02", "wcc", "kcore", "hits tolerance=1e-2"} {
		want := callTop(f, engine.Computed, call)
		var got *engine.Result
		f.Restart()
		allocated, _ := cost(f, func() { got = callTop(f, engine.Cached, call) })
		if allocated > 4*edges {
			t.Errorf("%s allocated %d bytes, which would hold the view", call, allocated)
		}
		got.Meta.Mode, got.Meta.Reason = want.Meta.Mode, want.Meta.Reason
		got.Meta.Work, got.Meta.Seconds = want.Meta.Work, want.Meta.Seconds
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v, want %+v", call, got, want)
		}
	}

	plain := callTop(f, engine.Cached, "katz alpha=0.02")
	doubled := callTop(f.Restart(), engine.Cached, "katz alpha=0.02 beta=2")
	if doubled.Rows[0][1].Float() != 2*plain.Rows[0][1].Float() {
		t.Errorf("beta=2 gave %v, and beta=1 %v", doubled.Rows[0], plain.Rows[0])
	}
	callTop(f.Restart(), engine.Resumed, "katz alpha=0.02 tolerance=1e-11")
	callTop(f.Change("1>3").Restart(), engine.Resumed, "wcc")
}

func imagesOf(f *enginetest.Fixture) []string {
	paths, err := filepath.Glob(filepath.Join(f.Dir, "views", "*"))
	f.Must(err)
	return paths
}

func TestAnImageIsMadeAgainWhateverBecomesOfIt(t *testing.T) {
	f := randomGraph(t, 60_000)
	if f.Call("degree save=false"); len(imagesOf(f)) > 0 {
		t.Fatal("a call that saves nothing wrote an image")
	}
	f.Call("degree")
	path := imagesOf(f)[0]
	first, err := os.ReadFile(path)
	f.Must(err)

	flip := func(at int) func([]byte) []byte {
		return func(data []byte) []byte {
			data[(at+len(data))%len(data)] ^= 0x40
			return data
		}
	}
	damage := []func([]byte) []byte{
		func([]byte) []byte { return nil },
		func([]byte) []byte { return []byte{} },
		func(data []byte) []byte { return data[:len(data)-1] },
		func([]byte) []byte { return first }, // Whole, but of another version.
		flip(-1), flip(100_000), flip(0), flip(8), flip(17), flip(24), flip(31), flip(35), flip(43), flip(56),
	}
	for i, spoil := range damage {
		whole, err := os.ReadFile(path)
		f.Must(err)
		spoilt := spoil(whole)
		f.Must(os.Remove(path))
		if spoilt != nil {
			f.Must(os.WriteFile(path, spoilt, 0o600))
		}

		got := f.Change("0>n"+strconv.Itoa(i)).Restart().Expect(engine.Resumed, "degree")
		want := engine.NewOver(viewsOnly{engine.StoreSource(f.Store)}, nil, engine.Options{})
		read, err := want.Call(t.Context(), enginetest.ParseRequest("degree"))
		f.Must(err)
		if !reflect.DeepEqual(got.Rows, read.Rows) || len(got.Meta.Warnings) > 0 {
			t.Fatalf("damage %d changed the answer: %+v", i, got.Meta)
		}

		snapshot, err := f.Store.Snapshot(t.Context())
		f.Must(err)
		image, err := snapshot.Image(t.Context(), store.Selection{})
		snapshot.Close()
		if err != nil || image == nil || image.Edits() != 0 {
			t.Fatalf("after damage %d, no new image was made: %v", i, err)
		}
	}
}

// viewsOnly hides that a source is one of our stores, so that every view is read from its edges.
type viewsOnly struct{ engine.Source }

func (v viewsOnly) Snapshot(ctx context.Context) (engine.Snapshot, error) {
	s, err := v.Source.Snapshot(ctx)
	return struct{ engine.Snapshot }{s}, err
}
