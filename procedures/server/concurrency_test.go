package server

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"net"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func (f *fixture) awaitWaiters(n int) {
	for waiting := 0; waiting < n; runtime.Gosched() {
		waiting = 0
		f.flights.mu.Lock()
		for _, flight := range f.flights.byKey {
			waiting += flight.waiters
		}
		f.flights.mu.Unlock()
	}
}

func TestIdenticalCallsRunOnceAndOthersAreLimited(t *testing.T) {
	f, g := newFixture(t, Options{MaxCalls: 1}), newGate(t)
	var callers sync.WaitGroup
	for range 5 {
		callers.Go(func() { f.expect(200, "POST /v1/procedures/held", g.arguments) })
	}
	f.awaitWaiters(5)
	f.has(f.expect(429, "POST /v1/procedures/degree", ""), "limit of 1 calls")
	f.expect(200, "POST /v1/changes", `{"add": [{"node": "z"}]}`)
	g.open()
	callers.Wait()
	if g.runs.Load() != 1 {
		t.Errorf("it ran %d times", g.runs.Load())
	}
	f.expect(200, "POST /v1/procedures/degree", "")
}

func TestADroppedConnectionOrTheTimeoutCancelsTheCall(t *testing.T) {
	f, g := newFixture(t, Options{}), newGate(t)
	ctx, drop := context.WithCancel(t.Context())
	go func() {
		<-g.entered
		drop()
	}()
	if _, err := f.open(ctx, "POST /v1/procedures/held", g.arguments); err == nil {
		t.Fatal("the call was answered")
	}
	<-g.cancelled

	hasty := serve(t, f.store, Options{Timeout: 500 * time.Millisecond})
	f.has(hasty.expect(504, "POST /v1/procedures/held", g.arguments), "/v1/jobs")
	<-g.cancelled
}

func TestReadsWaitForNeitherWritesNorLongCalls(t *testing.T) {
	f, g := newFixture(t, Options{}), newGate(t)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`)
	f.expect(202, "POST /v1/jobs", `{"procedure": "held", "parameters": `+g.arguments+`}`)
	<-g.entered

	var writers sync.WaitGroup
	locked := make(chan struct{})
	writers.Go(func() {
		must(f.store.Update(t.Context(), func(*store.Tx) error {
			close(locked)
			<-g.opened
			return nil
		}))
	})
	<-locked
	writers.Go(func() { f.expect(200, "POST /v1/changes", `{"add": [{"node": "z"}]}`) })
	f.expect(200, "GET /v1/results/d?top=1", "")
	f.expect(200, "GET /v1/stats", "")
	f.expect(200, "GET /api/v2/read", "")
	f.has(f.expect(200, "POST /v1/procedures/pagerank", ""), `"version":1`)
	g.open()
	writers.Wait()
}

func TestShutdownFinishesRequestsAndEndsWatches(t *testing.T) {
	f, g := newFixture(t, Options{}), newGate(t)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	f = &fixture{
		must(New(f.store, Options{Logger: slog.New(slog.DiscardHandler)})),
		t,
		"http://" + listener.Addr().String(),
	}
	defer f.Close()
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := f.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	})
	running.Go(func() { f.expect(200, "POST /v1/procedures/held", g.arguments) })
	running.Go(func() {
		f.expect(200, "GET /v1/results/d/watch", "")
		g.open()
	})
	for <-g.entered; len(f.watches.taken) == 0; {
		runtime.Gosched()
	}
	stop()
	running.Wait()
}

func TestEveryAnswerIsThatOfTheVersionItReports(t *testing.T) {
	const nodes, writers, writesEach = 60, 2, 40
	f := newFixture(t, Options{Gizmo: true, MaxCalls: 64})
	f.expect(200, "POST /v1/procedures/betweenness", `{"name": "rank"}`)

	var mu sync.Mutex
	changes, answers := map[uint64]ingest.Change{}, []ranking{}
	var writing, reading sync.WaitGroup
	for w := range writers {
		writing.Go(func() {
			random, present := rand.New(rand.NewPCG(1, uint64(w))), map[[2]int]bool{}
			for range writesEach {
				from := writers*random.IntN(nodes/writers) + w // Each writer has edges of its own.
				edge := [2]int{from, from + 1 + random.IntN(2)}
				c := ingest.Change{Remove: present[edge], Source: fmt.Sprint(edge[0]), Target: fmt.Sprint(edge[1])}
				present[edge] = !c.Remove
				body := fmt.Sprintf(`{%q: [{"source": %s, "target": %s}]}`,
					map[bool]string{true: "remove", false: "add"}[c.Remove], c.Source, c.Target)
				version := decode[store.Summary](f.expect(200, "POST /v1/changes", body)).Version
				seen := decode[ranking](f.expect(200, "POST /v1/procedures/harmonic", ""))
				if seen.Meta.Version < version {
					t.Errorf("after writing version %d, the answer is of %d", version, seen.Meta.Version)
				}
				mu.Lock()
				changes[version], answers = c, append(answers, seen)
				mu.Unlock()
			}
		})
	}
	ctx, written := context.WithCancel(t.Context())
	for _, c := range [][2]string{
		{"GET /v1/results/rank", ""},
		{"POST /v1/procedures/betweenness", ""},
		{"POST /v1/query", `{"query": "CALL closeness()"}`},
		{"POST /v1/query", `{"lang": "gizmo", "query": "g.V().tag('node').save('<perron:rank>', 'score').all()"}`},
	} {
		reading.Go(func() {
			for ctx.Err() == nil {
				seen := decode[ranking](f.expect(200, c[0], c[1]))
				mu.Lock()
				answers = append(answers, seen)
				mu.Unlock()
				time.Sleep(time.Millisecond)
			}
		})
	}
	writing.Wait()
	written()
	reading.Wait()

	again := newFixture(t, Options{}).store
	engine := procedures.NewOver(procedures.StoreSource(again), nil, procedures.Options{})
	for version := uint64(1); version <= 1+writers*writesEach; version++ {
		if version > 1 {
			must(ingest.Commit(t.Context(), again, changes[version]))
		}
		for _, seen := range answers {
			if seen.Meta.Version == version {
				compare(t, seen, must(engine.Call(t.Context(), procedures.Request{Procedure: seen.Meta.Procedure})))
			}
		}
	}
}

func compare(t *testing.T, seen ranking, fresh *procedures.Result) {
	want := map[string]float64{}
	for _, row := range fresh.Rows {
		want[row[0].String()] = row[1].Float()
	}
	if len(seen.Rows) != len(want) {
		t.Fatalf("%s at version %d has %d rows, want %d",
			seen.Meta.Procedure, seen.Meta.Version, len(seen.Rows), len(want))
	}
	for _, row := range seen.Rows {
		if score := want[strings.Trim(row.Node, "<>")]; math.Abs(row.Score-score) > 1e-9 {
			t.Fatalf("%s at version %d: %s has %v, want %v",
				seen.Meta.Procedure, seen.Meta.Version, row.Node, row.Score, score)
		}
	}
}
