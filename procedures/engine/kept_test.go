package engine_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// hangsAfter tells a hang from work that takes milliseconds.
const hangsAfter = 3 * time.Second

func returns(work func()) bool {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
		return true
	case <-time.After(hangsAfter):
		return false
	}
}

func TestAPutOffSaveDoesNotUndoALaterOne(t *testing.T) {
	f := randomGraph(t, 20_000)
	callTop(f, engine.Computed, "pagerank tolerance=1e-2")
	f.Change("0>4")
	callTop(f, engine.Resumed, "pagerank tolerance=1e-2") // Its save is put off.
	callTop(f, engine.Resumed, "pagerank tolerance=1e-12")
	callTop(f, engine.Cached, "pagerank tolerance=1e-12")
	callTop(f.Restart(), engine.Cached, "pagerank tolerance=1e-12")
}

func TestAResultInUseIsNotEvictedFirst(t *testing.T) {
	f := randomGraph(t, 1000)
	const hot = "pagerank tolerance=1e-2 sources=0"
	f.Expect(engine.Computed, hot)
	for i := 1; i <= 20; i++ {
		f.Call(fmt.Sprintf("pagerank sources=%d", 2*i))
		f.Change(fmt.Sprintf("lone%d>0", i))
		f.Expect(engine.Resumed, hot)
	}
}

func TestAPreviewDoesNotCostTheKeptResult(t *testing.T) {
	const call = "pagerank tolerance=1e-2"
	updateCost := func(readsBetween bool) int64 {
		f := randomGraph(t, 200_000)
		callTop(f, engine.Computed, call)
		setLabel(f, "0", "zero")
		if readsBetween {
			callTop(f, engine.Cached, call)
		}
		f.Change("0>4")
		allocated, _ := cost(f, func() { callTop(f, engine.Resumed, call) })
		return allocated
	}
	if without, with := updateCost(false), updateCost(true); with > 3*without {
		t.Errorf("an update allocated %d bytes after a cached read, and %d without one", with, without)
	}
}

func TestBackupHeedsItsContextWhileASaveIsPutOff(t *testing.T) {
	f := randomGraph(t, 1000)
	f.Call("wcc")
	f.Change("0>4").Call("wcc")

	var writer sync.WaitGroup
	began, finish := make(chan struct{}), make(chan struct{})
	writer.Go(func() {
		_, _ = f.Store.Update(t.Context(), func(*store.Tx) error {
			close(began)
			<-finish
			return nil
		})
	})
	defer writer.Wait()
	defer close(finish)
	<-began

	ctx, cancel := context.WithTimeout(t.Context(), hangsAfter/10)
	defer cancel()
	if !returns(func() { _ = f.Store.Backup(ctx, io.Discard) }) {
		t.Error("Backup waits for a write under way, past its deadline")
	}
}

// faultyRenumber makes the procedure faulty_follower panic.
var faultyRenumber atomic.Bool

type zeros struct{}

func (zeros) Update(*engine.Call, *graph.LiveDelta) ([]int32, bool) { return nil, true }
func (zeros) Value(int32) float64                                   { return 0 }
func (zeros) Rows(*engine.Call, *engine.Values) func([]int32) *engine.Table {
	return func(nodes []int32) *engine.Table { return new(engine.Table).Nodes("node", nodes) }
}

var registerFaulty = sync.OnceFunc(func() {
	engine.Register(engine.Procedure{
		Name:    "faulty_follower",
		Summary: "Has a follower whose Renumber can panic",
		Columns: []engine.Column{{Name: "node", Type: engine.NodeType}},
		Edges:   engine.Unweighted,
	}, engine.Algorithm[*engine.Table]{
		Compute: func(context.Context, *engine.Call) (*engine.Table, error) { return new(engine.Table), nil },
		Resume:  func(context.Context, *engine.Call, *engine.Table, *graph.Delta) error { return nil },
		Rows:    func(c *engine.Call, _ *engine.Table) (*engine.Table, error) { return c.PerNode(), nil },
		Live: &engine.Live[*engine.Table]{
			Renumber: func(*engine.Table, []int32) *engine.Table {
				if faultyRenumber.Load() {
					panic("index out of range, as when Update forgets graph.Grow")
				}
				return new(engine.Table)
			},
			Follow: func(*engine.Call, *engine.Table, *graph.Live) engine.Follower { return zeros{} },
		},
	})
})

// withFaultyCheckpoint returns a store whose next checkpoint panics. It is not closed, since that could hang.
func withFaultyCheckpoint(t *testing.T) *enginetest.Fixture {
	registerFaulty()
	f := (&enginetest.Fixture{T: t}).Restart().Change("a>b")
	f.Call("faulty_follower")
	f.Change("b>c").Call("faulty_follower")
	faultyRenumber.Store(true)
	t.Cleanup(func() { faultyRenumber.Store(false) })
	return f
}

func TestAFollowersPanicDoesNotEscapeACheckpoint(t *testing.T) {
	f := withFaultyCheckpoint(t)
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("the checkpoint panicked, which on its timer ends the process: %v", cause)
		}
	}()
	f.Store.Checkpoint(t.Context())
}

func TestAFollowersPanicLeavesNoLockHeld(t *testing.T) {
	f := withFaultyCheckpoint(t)
	_, _ = f.Try("faulty_follower save=false") // It may fail.
	faultyRenumber.Store(false)
	if !returns(func() { _ = f.Store.Close() }) {
		t.Error("Close hangs")
	}
}

// lockedBackend is a source and a state store under one lock, which a snapshot holds for reading.
type lockedBackend struct {
	*store.Store
	mu sync.RWMutex
}

type lockedSnapshot struct {
	engine.Snapshot
	release func()
}

func (s lockedSnapshot) Close() {
	s.Snapshot.Close()
	s.release()
}

func (b *lockedBackend) Snapshot(ctx context.Context) (engine.Snapshot, error) {
	b.mu.RLock()
	snapshot, err := b.Store.Snapshot(ctx)
	return lockedSnapshot{snapshot, sync.OnceFunc(b.mu.RUnlock)}, err
}

func (b *lockedBackend) SaveResult(ctx context.Context, r store.Result, state []store.Section) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.Store.SaveResult(ctx, r, state)
}

func TestTheSnapshotIsClosedBeforeASave(t *testing.T) {
	f := enginetest.New(t, "a>b b>c")
	backend := &lockedBackend{Store: f.Store}
	f.Engine = engine.NewOver(backend, backend, engine.Options{})
	f.Call("wcc")
	f.Change("c>d")
	if !returns(func() { _, _ = f.Try("wcc") }) {
		t.Error("the resumed call saves while it holds its snapshot, and so waits for itself")
	}
}

func TestAFailedCallKeepsCommunityIDs(t *testing.T) {
	f := randomGraph(t, 20_000)
	f.Call("leiden")
	f.Change("y1>y2").Call("leiden")
	f.Change("!y1>y2 x1>x2")
	before := enginetest.ColumnOf(f.Call("leiden"), "community")

	for i := range 60 { // Enough for a comparison with a fresh run.
		f.Change(fmt.Sprintf("%d>%d", 2*i, 2*i+3000))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	request := enginetest.ParseRequest("leiden")
	request.Progress = func(string, float64) { cancel() }
	if _, err := f.Engine.Call(ctx, request); err == nil {
		t.Fatal("the call was to be cancelled")
	}

	after := enginetest.ColumnOf(f.Call("leiden"), "community")
	for _, node := range []string{"x1", "x2"} {
		if after[node] != before[node] {
			t.Errorf("the untouched community of %s had the id %v, and now has %v", node, before[node], after[node])
		}
	}
}

func TestAnEditionsTopDoesNotDependOnOtherReaders(t *testing.T) {
	f := enginetest.New(t, "a>b a>c b>c")
	setLabel(f, "c", "last")
	edition, err := f.Engine.Edition(t.Context(), "degree", engine.Observer{})
	f.Must(err)
	columns := func(top int) int {
		r, err := edition.Top(top)
		f.Must(err)
		return len(r.Columns)
	}
	if first, _, again := columns(1), columns(0), columns(1); first != again {
		t.Errorf("Top(1) had %d columns, and %d after Top(0)", first, again)
	}
}

// countingSource counts how often its snapshots are closed, less how many it has given out.
type countingSource struct {
	engine.Source
	extraCloses int
}

func (s *countingSource) Snapshot(ctx context.Context) (engine.Snapshot, error) {
	snapshot, err := s.Source.Snapshot(ctx)
	s.extraCloses--
	return lockedSnapshot{snapshot, func() { s.extraCloses++ }}, err
}

func TestASnapshotIsClosedOnceAsInTheRelease(t *testing.T) {
	f := enginetest.New(t, "a>b b>c")
	source := &countingSource{Source: engine.StoreSource(f.Store)}
	f.Engine = engine.NewOver(source, nil, engine.Options{})
	f.Call("wcc")
	if source.extraCloses != 0 {
		t.Errorf("Close was called %d times too often", source.extraCloses)
	}
}

// The leaders' cut is the 256th node. It departs between two processes, so the present view has no name for its number.
func TestTiesStayInOrderOnceTheCutHasDeparted(t *testing.T) {
	var edges strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&edges, "%d>hub ", i)
	}
	var removals strings.Builder
	for i := 200; i < 400; i++ {
		fmt.Fprintf(&removals, "!%d>hub ", i)
	}
	f := enginetest.New(t, edges.String())
	f.Call("degree")
	f.Restart().Change(removals.String()).Call("degree")
	f.Change("5000>hub")

	lastOfTop := func(call string) string {
		request := enginetest.ParseRequest(call)
		request.Top = 201
		r, err := f.Engine.Call(t.Context(), request)
		f.Must(err)
		return r.Nodes[len(r.Nodes)-1].String()
	}
	if got, want := lastOfTop("degree"), lastOfTop("degree fresh=true save=false"); got != want {
		t.Errorf("row 201 is node %s, and a fresh run's is %s", got, want)
	}
}

func TestViewsWithNamedResultsStayInMemory(t *testing.T) {
	const views = 12
	f := enginetest.Open(t, t.TempDir())
	call := func(i int) string { return fmt.Sprintf("degree predicate=p%d name=r%d", i, i) }
	for i := range views {
		f.Change(fmt.Sprintf("p%d/a>b", i)).Call(call(i))
	}
	for round := range 3 {
		for i := range views {
			f.Change(fmt.Sprintf("p%d/a>n%d", i, round))
			_, written := cost(f, func() { f.Expect(engine.Resumed, call(i)) })
			if round > 0 && written > 0 {
				t.Fatalf("%s was loaded and saved again", call(i))
			}
		}
	}
}

// The first release shows the table that it finds, so it must not find an empty one.
func TestDegreeSavesNothingThatDecodesAsATable(t *testing.T) {
	f := enginetest.New(t, "a>b")
	f.Call("degree")
	_, sections, err := f.Store.LoadResult(t.Context(), "degree{}")
	f.Must(err)
	if new(engine.Table).Fields()[0].Decode(sections[0].Data) == nil {
		t.Error("the state decodes as a table's columns")
	}
}
