package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// patience is how long a test waits for what should come at once. Only a failure takes that long.
const patience = 20 * time.Second

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never came about that %s", what)
		}
	}
}

// A rawClient speaks HTTP on one connection.
type rawClient struct {
	net.Conn
	responses *bufio.Reader
}

func (f *fixture) dial() *rawClient {
	conn := must(net.Dial("tcp", strings.TrimPrefix(f.url, "http://")))
	f.t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(patience))
	return &rawClient{conn, bufio.NewReader(conn)}
}

// ask sends a request line such as "GET / HTTP/1.1", with any headers after it.
func (c *rawClient) ask(head string) (*http.Response, error) {
	if _, err := fmt.Fprintf(c, "%s\r\nHost: localhost\r\n\r\n", head); err != nil {
		return nil, err
	}
	method, _, _ := strings.Cut(head, " ")
	return http.ReadResponse(c.responses, &http.Request{Method: method})
}

func (c *rawClient) isServed() bool {
	response, err := c.ask("HEAD /healthz HTTP/1.1")
	return err == nil && response.StatusCode == http.StatusOK
}

func TestABodyIsDecodedOnlyWithASlot(t *testing.T) {
	f, g := newFixture(t, Options{MaxCalls: 1}), newGate(t)
	routes := []string{"POST /v1/procedures/degree", "POST /v1/query", "POST /v1/jobs", "POST /v1/picture"}
	for _, line := range routes {
		f.expect(400, line, "[broken")
	}
	if len(f.jobs.all) != 0 {
		t.Error("a job that was refused is kept")
	}
	f.expect(202, "POST /v1/jobs", `{"procedure": "held", "parameters": `+g.arguments+`}`)
	<-g.entered
	for _, line := range routes {
		f.expect(429, line, "[broken")
	}
}

func TestLargeBodiesOnTheirWayAreLimited(t *testing.T) {
	f := newFixture(t, Options{MaxCalls: 1})
	large, slow := strings.Repeat(" ", 2*smallBody), f.dial()
	must(fmt.Fprintf(slow, "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n%s", large))
	eventually(t, "the first is counted", func() bool { return len(f.largeBodies.taken) == 1 })
	f.has(f.expect(429, "POST /v1/procedures/degree", large), "large bodies")
	f.expect(200, "POST /v1/procedures/degree", "{}")
}

func TestAWriteIsDecodedOnlyWhenThereIsRoom(t *testing.T) {
	const maxBody = 100
	f := serve(t, newFixture(t, Options{}).store, Options{MaxBody: maxBody, Timeout: 200 * time.Millisecond})
	f.decoding.TryAcquire(maxBody)
	f.has(f.expect(504, "POST /v1/changes", "[broken"), "nothing was changed")
	f.decoding.Release(maxBody)
	f.expect(400, "POST /v1/changes", "[broken")
}

func TestACallWaitsForMemoryWithinTheTimeout(t *testing.T) {
	const oneCall = 64*4 + 16*6 // The default estimate for the fixture's nodes and arcs.
	opts := Options{Engine: procedures.Options{MaxMemory: oneCall}, Timeout: 300 * time.Millisecond}
	f, g := serve(t, newFixture(t, Options{}).store, opts), newGate(t)
	f.expect(202, "POST /v1/jobs", `{"procedure": "held", "parameters": `+g.arguments+`}`)
	<-g.entered
	f.expect(504, "POST /v1/procedures/degree", "")
	g.open()
	f.awaitStatus(200, "POST /v1/procedures/degree")
}

// bulkyFixture has more to send than the system will buffer for a client.
func bulkyFixture(t *testing.T, opts Options) *fixture {
	s := newFixture(t, Options{}).store
	must(s.Update(t.Context(), func(tx *store.Tx) (err error) {
		story := store.Text(strings.Repeat("x", 100_000))
		for i := range 300 {
			q := store.Quad{Subject: store.IRI(fmt.Sprint(i)), Predicate: store.IRI("p"), Object: story}
			err = errors.Join(err, tx.Add(q))
		}
		return err
	}))
	return serve(t, s, opts).listening()
}

func TestTheTimeoutEndsEveryRouteThatReadsTheStore(t *testing.T) {
	f := serve(t, newFixture(t, Options{}).store, Options{Timeout: time.Nanosecond})
	for _, target := range []string{"/api/v2/read", "/v1/backup", "/v1/check", "/v1/export?format=json"} {
		w := httptest.NewRecorder() // It has no deadline, so only the work can time out.
		f.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://localhost"+target, nil))
		if w.Code != http.StatusGatewayTimeout {
			t.Errorf("%s: status %d", target, w.Code)
		}
	}
}

func TestTheTimeoutEndsAResponseThatIsNotRead(t *testing.T) {
	f := bulkyFixture(t, Options{Timeout: 500 * time.Millisecond})
	for _, version := range []string{"HTTP/1.1", "HTTP/1.0"} {
		response := must(f.dial().ask("GET /api/v2/read " + version))
		eventually(t, "the slot is free", func() bool { return len(f.calls.taken) == 0 })
		_, err := io.Copy(io.Discard, response.Body)
		if response.StatusCode == http.StatusOK && (err == nil || errors.Is(err, os.ErrDeadlineExceeded)) {
			t.Errorf("%s: a part of the answer ended with %v", version, err)
		}
	}
}

func TestAWholeResponseEndsNormallyInHTTP10(t *testing.T) {
	response := must(bulkyFixture(t, Options{}).dial().ask("GET /api/v2/read HTTP/1.0"))
	if all, err := io.ReadAll(response.Body); err != nil || strings.Count(string(all), " .\n") != 303 {
		t.Errorf("got %d bytes, and %v", len(all), err)
	}
}

func TestABodyThatNeverComesDoesNotHoldTheConnection(t *testing.T) {
	f := serve(t, newFixture(t, Options{}).store, Options{Timeout: 200 * time.Millisecond})
	c := f.dial()
	_, _ = c.ask("GET /v1/stats HTTP/1.1\r\nContent-Length: 10")
	if _, err := io.Copy(io.Discard, c); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the connection is still open")
	}
}

func TestHEADOnAWatchEnds(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`)
	c := f.dial()
	response := must(c.ask("HEAD /v1/results/d/watch HTTP/1.1"))
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" || !c.isServed() {
		t.Errorf("the type is %q, or the connection is blocked", kind)
	}
}

func TestAWatchOutlivesTheTimeout(t *testing.T) {
	const timeout = 300 * time.Millisecond
	writer := newFixture(t, Options{})
	writer.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`)
	f := serve(t, writer.store, Options{Timeout: timeout})
	events := bufio.NewScanner(must(f.dial().ask("GET /v1/results/d/watch HTTP/1.1")).Body)
	time.Sleep(2 * timeout)
	writer.expect(200, "POST /v1/changes", `{"add": [{"node": "z"}]}`)
	for events.Scan() {
		if strings.Contains(events.Text(), `"z"`) {
			return
		}
	}
	t.Errorf("the watch ended with %v", events.Err())
}

func TestConnectionsLeaveDescriptorsForTheStore(t *testing.T) {
	for _, descriptors := range []int{64, 128, 256, 1024, 65536} {
		connections := connectionLimit(uint64(descriptors))
		left := descriptors - connections - min(connections, maxWrites) - otherDescriptors
		if want := min(descriptors/2, 384); left < want-1 || left > want {
			t.Errorf("of %d descriptors, %d connections leave %d", descriptors, connections, left)
		}
	}
}

func cappedFixture(t *testing.T, connections int) *fixture {
	f := newFixture(t, Options{})
	f.maxConnections = connections
	return f.listening()
}

// listening serves as the command does, on a listener that the server manages.
func (f *fixture) listening() *fixture {
	t := f.t
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- f.Serve(ctx, listener) }()
	t.Cleanup(func() {
		stop()
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	return &fixture{f.Server, t, "http://" + listener.Addr().String()}
}

func TestSilentClientsMakeWayBeforeOneAtWork(t *testing.T) {
	f := cappedFixture(t, 4)
	worker := f.dial()
	if !worker.isServed() {
		t.Fatal("the first client is not served")
	}
	first := f.dial()
	for range 10 {
		f.dial()
	}
	if !f.dial().isServed() || !worker.isServed() {
		t.Error("silent clients keep out a new one, or have pushed out the one at work")
	}
	if _, err := first.responses.ReadByte(); !errors.Is(err, io.EOF) {
		t.Errorf("the oldest silent connection should be closed, and gave %v", err)
	}
}

func TestRestingClientsMakeWayButBusyOnesDoNot(t *testing.T) {
	f, g := cappedFixture(t, 2), newGate(t)
	answered := make(chan reply)
	go func() { answered <- f.expect(200, "POST /v1/procedures/held", g.arguments) }()
	<-g.entered
	resting := f.dial()
	if !resting.isServed() || !f.dial().isServed() {
		t.Error("a resting client keeps out a new one")
	}
	if resting.isServed() {
		t.Error("there are more connections than the limit")
	}
	g.open()
	f.has(<-answered, `"node":"a"`)
}
