package server

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A fixture is a server on loopback, with the path a-b-c-d in its store.
type fixture struct {
	*Server
	t   *testing.T
	url string
}

func newFixture(t *testing.T, opts Options) *fixture {
	t.Helper()
	s := must(store.OpenInMemory(t.Context()))
	t.Cleanup(func() { _ = s.Close() })
	f := serve(t, s, opts)
	f.expect(200, "POST /v1/load?undirected=true", "a b\nb c\nc d\n", "Authorization: Bearer "+opts.Token)
	return f
}

func serve(t *testing.T, s *store.Store, opts Options) *fixture {
	opts.Logger = slog.New(slog.DiscardHandler)
	server := must(New(s, opts))
	web := httptest.NewServer(server)
	t.Cleanup(func() {
		server.Close()
		web.Close()
	})
	return &fixture{server, t, web.URL}
}

func (f *fixture) open(ctx context.Context, line, body string, headers ...string) (*http.Response, error) {
	method, path, _ := strings.Cut(line, " ")
	request := must(http.NewRequestWithContext(ctx, method, f.url+path, strings.NewReader(body)))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
		if name == "Host" {
			request.Host = value
		}
	}
	return http.DefaultClient.Do(request)
}

type reply []byte

// expect makes a request such as "GET /healthz", and checks its status.
func (f *fixture) expect(status int, line, body string, headers ...string) reply {
	f.t.Helper()
	response := must(f.open(f.t.Context(), line, body, headers...))
	defer func() { _ = response.Body.Close() }()
	data := must(io.ReadAll(response.Body))
	if response.StatusCode != status {
		f.t.Errorf("%s %.80s: status %d, want %d: %.300s", line, body, response.StatusCode, status, data)
	} else if kind := response.Header.Get("Content-Type"); status >= 400 && kind != "application/problem+json" {
		f.t.Errorf("%s: a problem has the type %s", line, kind)
	}
	return data
}

func (f *fixture) has(r reply, parts ...string) {
	f.t.Helper()
	for _, part := range parts {
		if !bytes.Contains(r, []byte(part)) {
			f.t.Errorf("no %s in %.600s", part, r)
		}
	}
}

type ranking struct {
	Rows []struct {
		Node  string
		Score float64
	}
	Meta procedures.Meta
}

func decode[T any](r reply) (v T) {
	if err := json.Unmarshal(r, &v); err != nil {
		panic(fmt.Sprintf("%v in %s", err, r))
	}
	return v
}

// A gate holds calls of the procedure "held" until it opens, and reports on them.
type gate struct {
	arguments          string
	entered, cancelled chan struct{}
	open               func()
	opened             chan struct{}
	runs               atomic.Int32
}

var gates sync.Map

func newGate(t *testing.T) *gate {
	g := &gate{entered: make(chan struct{}, 100), cancelled: make(chan struct{}, 100), opened: make(chan struct{})}
	name := fmt.Sprintf("%p", g)
	g.arguments, g.open = fmt.Sprintf(`{"gate": %q}`, name), sync.OnceFunc(func() { close(g.opened) })
	gates.Store(name, g)
	t.Cleanup(g.open)
	return g
}

func init() {
	procedures.RegisterTable(procedures.Procedure{
		Name: "held", Summary: "Waits at a gate", OneOff: true,
		Parameters: []procedures.Parameter{{Name: "gate", Type: procedures.TextType, Required: true}},
		Columns:    []procedures.Column{{Name: "node", Type: procedures.NodeType}},
	}, func(ctx context.Context, c *procedures.Call) (*procedures.Table, error) {
		found, _ := gates.Load(c.Text("gate"))
		g := found.(*gate) // An unknown gate panics, for the test of that.
		g.runs.Add(1)
		c.Runner.Progress(0.5)
		g.entered <- struct{}{}
		select {
		case <-g.opened:
			return c.PerNode(), nil
		case <-ctx.Done():
			g.cancelled <- struct{}{}
			return nil, ctx.Err()
		}
	})
}
