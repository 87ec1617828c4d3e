package client

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func serving(t *testing.T, answer func(http.ResponseWriter)) *Client {
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		answer(w)
	}))
	t.Cleanup(web.Close)
	return &Client{URL: web.URL}
}

func answering(status int, body string) func(http.ResponseWriter) {
	return func(w http.ResponseWriter) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func hangUp(http.ResponseWriter) { panic(http.ErrAbortHandler) }

func errorOnly[T any](_ T, err error) error { return err }

func writeErrors(ctx context.Context, c *Client) map[string]error {
	file := func() ingest.Input { return ingest.Stream("g.txt", strings.NewReader("a b\n")) }
	named := procedures.Request{Procedure: "degree", Arguments: procedures.Arguments{"name": procedures.Text("d")}}
	return map[string]error{
		"Commit": errorOnly(c.Commit(ctx, ingest.Change{Source: "a", Target: "b"})),
		"Load":   errorOnly(c.Load(ctx, []ingest.Input{file()}, ingest.LoadOptions{})),
		"Apply":  errorOnly(c.Apply(ctx, file(), ingest.LoadOptions{})),
		"Call":   errorOnly(c.Call(ctx, named)),
		"Drop":   c.Drop(ctx, "d"),
	}
}

func TestAWriteIsUncertainUnlessItWasRefused(t *testing.T) {
	gone := httptest.NewServer(nil)
	gone.Close()
	const unsure = `{"status": 500, "detail": "sync: the write may or may not have been committed"}`
	for name, c := range map[string]struct {
		client    *Client
		uncertain bool
	}{
		"the connection breaks":  {serving(t, hangUp), true},
		"a proxy gives up":       {serving(t, answering(504, "<html>")), true},
		"the server is not sure": {serving(t, answering(500, unsure)), true},
		"the server refuses":     {serving(t, answering(507, `{"status": 507, "detail": "no room"}`)), false},
		"there is no server":     {&Client{URL: gone.URL}, false},
	} {
		for method, err := range writeErrors(t.Context(), c.client) {
			if err == nil || errors.Is(err, store.ErrUncertain) != c.uncertain {
				t.Errorf("when %s, %s gives %v", name, method, err)
			}
		}
	}
}

func TestOtherFailuresAreCertain(t *testing.T) {
	c := serving(t, hangUp)
	broken := ingest.Stream("g.txt", iotest.ErrReader(errors.New("bad sector")))
	for what, err := range map[string]error{
		"a file that cannot be read": errorOnly(c.Load(t.Context(), []ingest.Input{broken}, ingest.LoadOptions{})),
		"a call without a name":      errorOnly(c.Call(t.Context(), procedures.Request{Procedure: "degree"})),
		"a check":                    errorOnly(c.Check(t.Context())),
	} {
		if err == nil || errors.Is(err, store.ErrUncertain) {
			t.Errorf("%s gives %v", what, err)
		}
	}
}
