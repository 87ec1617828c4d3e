package engine_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

const testMemory = 1 << 20

// hogBodies holds what each call of "hog" does while it has its memory, by the parameter "id".
var hogBodies sync.Map

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:    "hog",
		Summary: "Holds memory",
		OneOff:  true,
		Parameters: []engine.Parameter{
			{Name: "id", Type: engine.TextType, Required: true},
			{Name: "percent", Type: engine.IntType},
		},
		Columns: []engine.Column{{Name: "node", Type: engine.NodeType}},
		Memory:  func(c *engine.Call) int64 { return testMemory * int64(c.Int("percent")) / 100 },
	}, func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		body, _ := hogBodies.Load(c.Text("id"))
		return c.PerNode(), body.(func(context.Context) error)(ctx)
	})
}

type memoryFixture struct {
	*enginetest.Fixture
	calls sync.WaitGroup
}

func newMemoryFixture(t *testing.T) *memoryFixture {
	f := &memoryFixture{Fixture: enginetest.New(t, "a-b b-c")}
	f.Engine = engine.New(f.Store, engine.Options{MaxMemory: testMemory})
	t.Cleanup(f.calls.Wait)
	return f
}

// hog starts a call, and returns once it runs or waits.
func (f *memoryFixture) hog(id string, percent int, body func(context.Context) error) (waits bool) {
	settled := make(chan bool, 2)
	hogBodies.Store(id, func(ctx context.Context) error {
		settled <- false
		return body(ctx)
	})
	r := engine.Request{
		Procedure: "hog",
		Arguments: engine.Arguments{"id": engine.Text(id), "percent": engine.Int(percent)},
	}
	r.Notice = func(string) { settled <- true }
	f.calls.Go(func() {
		if _, err := f.Engine.Call(f.T.Context(), r); err != nil && f.T.Context().Err() == nil {
			f.T.Errorf("%s: %v", id, err)
		}
	})
	return <-settled
}

func until(released <-chan struct{}) func(context.Context) error {
	return func(ctx context.Context) error {
		select {
		case <-released:
		case <-ctx.Done():
		}
		return nil
	}
}

// callWithoutWaiting fails if the call has to queue.
func (f *memoryFixture) callWithoutWaiting(ctx context.Context, call string) (*engine.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	r := enginetest.ParseRequest(call)
	r.Notice = func(string) { cancel() }
	return f.Engine.Call(ctx, r)
}

func TestCallsShareTheMemoryLimitInTurn(t *testing.T) {
	f, release := newMemoryFixture(t), make(chan struct{})
	if f.hog("first", 40, until(release)) || f.hog("second", 40, until(release)) {
		t.Fatal("two calls that fit together did not run together")
	}
	started := make(chan string, 2)
	note := func(id string) func(context.Context) error {
		return func(context.Context) error {
			started <- id
			return nil
		}
	}
	if !f.hog("large", 100, note("large")) {
		t.Fatal("a call that fits only alone ran beside others")
	}
	f.Engine.AwaitQueue() // It gives notice just before it joins the queue.
	if !f.hog("small", 1, note("small")) {
		t.Fatal("a small call overtook a large one")
	}
	close(release)
	if order := []string{<-started, <-started}; !slices.Equal(order, []string{"large", "small"}) {
		t.Errorf("they ran in the order %v", order)
	}
}

func TestCachedCallsDoNotWaitForMemory(t *testing.T) {
	f := newMemoryFixture(t)
	f.Call("pagerank")
	f.Call("temporal_pagerank name=h tick=3")
	f.hog("all", 100, until(nil))
	for _, call := range []string{"pagerank", "temporal_pagerank name=h tick=3", "temporal_pagerank name=h"} {
		if result, err := f.callWithoutWaiting(t.Context(), call); err != nil || result.Meta.Mode != engine.Cached {
			t.Errorf("%s: %v", call, err)
		}
	}
	for _, call := range []string{"closeness", "pagerank tolerance=1e-9", "temporal_pagerank name=h tick=4"} {
		if _, err := f.callWithoutWaiting(t.Context(), call); !errors.Is(err, context.Canceled) {
			t.Errorf("%s should wait until it is cancelled, but gave %v", call, err)
		}
	}
}

func TestANestedCallDoesNotWaitForItsCaller(t *testing.T) {
	f, queued, nested := newMemoryFixture(t), make(chan struct{}), make(chan error, 1)
	f.hog("outer", 100, func(ctx context.Context) error {
		_ = until(queued)(ctx)
		_, err := f.callWithoutWaiting(ctx, "closeness")
		nested <- err
		return nil
	})
	rival := enginetest.ParseRequest("closeness") // It holds the key that the nested call would want.
	rival.Notice = func(string) { close(queued) }
	_, err := f.Engine.Call(t.Context(), rival)
	f.Must(err)
	f.Must(<-nested)
}

func TestMemoryComesBackHoweverACallEnds(t *testing.T) {
	f := newMemoryFixture(t)
	hogBodies.Store("fails", func(context.Context) error { return errors.New("failed") })
	hogBodies.Store("panics", func(context.Context) error { panic("failed") })
	hogBodies.Store("works", func(context.Context) error { return nil })
	for _, id := range []string{"fails", "panics"} {
		_, err := f.callWithoutWaiting(t.Context(), "hog percent=100 id="+id)
		if err == nil || !strings.Contains(err.Error(), "failed") {
			t.Fatalf("%s: %v", id, err)
		}
	}
	whole := enginetest.ParseRequest("hog percent=100 id=works")
	whole.Notice = func(string) { t.Fatal("a call waits for memory that nothing uses") }
	_, err := f.Engine.CallAll(t.Context(), whole, enginetest.ParseRequest("compare a=degree b=closeness"), whole)
	f.Must(err)
}
