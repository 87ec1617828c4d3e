package client

import (
	"encoding/json"
	"log/slog"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/server"
	"github.com/perron-graph/perron/store"
)

const (
	writeToken = "w"
	readToken  = "r"
)

// Twins are a server on loopback and a local engine, each with its own store of the same graph.
type twins struct {
	client *Client
	store  *store.Store
	engine *procedures.Engine
}

func newTwins(t *testing.T) twins {
	opts := server.Options{Token: writeToken, ReadToken: readToken, Gizmo: true, Logger: slog.New(slog.DiscardHandler)}
	handler := must(server.New(kite(t), opts))
	web := httptest.NewServer(handler)
	t.Cleanup(func() {
		handler.Close()
		web.Close()
	})

	local := kite(t)
	return twins{
		client: &Client{URL: web.URL, Token: writeToken},
		store:  local,
		engine: procedures.New(local, procedures.Options{}),
	}
}

func emptyStore(t *testing.T) *store.Store {
	s := must(store.OpenInMemory(t.Context()))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// kite is a weighted triangle with a tail, which a spreadsheet would take for a formula.
func kite(t *testing.T) *store.Store {
	s := emptyStore(t)
	edges := file("kite.txt", "a b 1\nb c 2\nc a 0.5\nc =d 3\n")
	must(ingest.Load(t.Context(), s, []ingest.Input{edges}, ingest.LoadOptions{Undirected: true}))
	return s
}

func file(name, text string) ingest.Input { return ingest.Stream(name, strings.NewReader(text)) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// same compares by JSON, which keeps every bit of a score.
func same[T any](t *testing.T, what string, remote, local T) {
	t.Helper()
	got := string(must(json.Marshal(remote)))
	want := string(must(json.Marshal(local)))
	if got != want {
		t.Errorf("%s: the server gave\n%s\nand this process\n%s", what, got, want)
	}
}
