package server

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

func listenOnLoopback() net.Listener { return must(net.Listen("tcp", "127.0.0.1:0")) }

func boltFixture(t *testing.T, opts Options) *fixture {
	opts.Bolt = listenOnLoopback()
	return newFixture(t, opts)
}

// boltSession has a connection of its own.
func (f *fixture) boltSession() neo4j.SessionWithContext {
	driver := must(neo4j.NewDriverWithContext("bolt://"+f.opts.Bolt.Addr().String(), neo4j.NoAuth()))
	f.t.Cleanup(func() { _ = driver.Close(f.t.Context()) })
	return driver.NewSession(f.t.Context(), neo4j.SessionConfig{})
}

func (f *fixture) overBolt(query string) error {
	result, err := f.boltSession().Run(f.t.Context(), query, nil)
	if err == nil {
		_, err = result.Collect(f.t.Context())
	}
	return err
}

func TestBoltWritesKeepNamedResultsCurrent(t *testing.T) {
	f := boltFixture(t, Options{}).listening()
	err := errors.Join(
		f.overBolt("CALL degree({name: 'busy'}) YIELD node RETURN node"),
		f.overBolt("MATCH (a {id: 'a'}) CREATE (a)-[:edge]->({id: 'new'})"),
	)
	if err != nil {
		t.Fatal(err)
	}
	f.has(f.expect(200, "GET /v1/results/busy?version=2", ""), `"node":"new"`)
	f.has(f.expect(200, "GET /metrics", ""),
		`perron_bolt_requests_total{code="",type="RUN"} 2`, `perron_calls_total{mode="computed",procedure="degree"} 1`)
}

func TestBoltAndHTTPShareTheLimitOnCalls(t *testing.T) {
	f, g := boltFixture(t, Options{MaxCalls: 1, Timeout: 4 * time.Second}).listening(), newGate(t)
	job := decode[struct{ ID string }](
		f.expect(202, "POST /v1/jobs", `{"procedure": "held", "parameters": `+g.arguments+`}`),
	)
	<-g.entered
	if err := f.overBolt("RETURN 1"); !neo4j.IsRetryable(err) || !strings.Contains(err.Error(), "limit of 1 calls") {
		t.Errorf("a query beyond the limit gave %v", err)
	}
	g.open()
	f.expect(200, "GET /v1/jobs/"+job.ID+"?wait=3s", "")

	tx := must(f.boltSession().BeginTransaction(t.Context()))
	result := must(tx.Run(t.Context(), "UNWIND range(1, 5000) AS i RETURN i", nil))
	f.expect(429, "POST /v1/procedures/degree", "{}")
	must(result.Consume(t.Context()))
	f.expect(200, "POST /v1/procedures/degree", "{}")
}

func TestBoltAndHTTPShareTheCapOnConnections(t *testing.T) {
	f := boltFixture(t, Options{})
	f.maxConnections = 2
	f = f.listening()
	tx := must(f.boltSession().BeginTransaction(t.Context()))
	silent := must(net.Dial("tcp", f.opts.Bolt.Addr().String()))
	defer func() { _ = silent.Close() }()

	if err := f.overBolt("RETURN 1"); err != nil {
		t.Error("a silent client keeps out a new one:", err)
	}
	_ = silent.SetDeadline(time.Now().Add(5 * time.Second))
	if _, err := silent.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Error("the silent connection should be closed, and gave", err)
	}
	resting := f.dial()
	if !resting.isServed() || f.overBolt("RETURN 1") != nil || resting.isServed() {
		t.Error("resting clients of the two kinds do not make way for each other")
	}
	if err := tx.Commit(t.Context()); err != nil {
		t.Error("a transaction was pushed out:", err)
	}
}

func TestStoppingLetsABoltTransactionFinish(t *testing.T) {
	f := boltFixture(t, Options{})
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- f.Serve(ctx, listenOnLoopback()) }()
	silent := must(net.Dial("tcp", f.opts.Bolt.Addr().String()))
	defer func() { _ = silent.Close() }()
	tx := must(f.boltSession().BeginTransaction(t.Context()))
	must(tx.Run(t.Context(), "CREATE ({id: 'late'})", nil))

	stop()
	if _, err := silent.Read(make([]byte, 1)); !errors.Is(err, io.EOF) || len(served) > 0 {
		t.Errorf("the silent connection gave %v, or the server did not wait", err)
	}
	if err := errors.Join(tx.Commit(t.Context()), <-served); err != nil {
		t.Error(err)
	}
	f.expect(200, "GET /v1/nodes/late", "")
}

// A publicListener is on loopback, and says that it is not.
type publicListener struct{ net.Listener }

func (publicListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 7687} }

func TestBoltBeyondLoopbackNeedsAToken(t *testing.T) {
	f := newFixture(t, Options{Bolt: publicListener{listenOnLoopback()}})
	if err := f.Serve(t.Context(), listenOnLoopback()); err == nil || !strings.Contains(err.Error(), "needs a token") {
		t.Errorf("Serve gave %v", err)
	}
}
