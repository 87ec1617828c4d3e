package client

import (
	"errors"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

func TestCypherIsTheSameThroughTheServer(t *testing.T) {
	w := newTwins(t)
	local := extension.New(w.store, w.engine)
	for _, text := range []string{
		"MATCH (a {id: 'a'}) SET a += $m, a.whole = $x",
		"MATCH p = ({id: 'a'})-->() RETURN p, $x / 4 AS half ORDER BY p",
		"MATCH (n:Missing) RETURN n",
	} {
		q := Query{
			Text:       text,
			Parameters: procedures.Arguments{"x": procedures.Float(2)},
			Values:     cypher.Map{"m": cypher.Map{"sizes": cypher.List{cypher.Float(1), cypher.Float(2.5)}}},
		}
		got, want := must(w.client.Query(t.Context(), q)), must(local.Query(t.Context(), q))
		got.Cypher.Seconds, got.Meta.Seconds = want.Cypher.Seconds, want.Meta.Seconds
		same(t, text, got, want)
		same(t, text, got.Meta, want.Meta)
		same(t, text, got.Columns, want.Columns)
	}

	for _, text := range []string{"MATCH (n)\nRETURN m", "RETURN $x", "UNWIND [0] AS n RETURN 1 / n"} {
		_, remoteErr := w.client.Query(t.Context(), Query{Text: text})
		_, localErr := local.Query(t.Context(), Query{Text: text})
		got, isRemote := errors.AsType[*cypher.Error](remoteErr)
		want, isLocal := errors.AsType[*cypher.Error](localErr)
		if !isRemote || !isLocal {
			t.Fatalf("%s gave %v and %v", text, remoteErr, localErr)
		}
		same(t, text, []any{got.Code, got.Line, got.Column, got.Error()},
			[]any{want.Code, want.Line, want.Column, want.Error()})
	}

	_, err := w.client.Query(t.Context(), Query{Text: "RETURN $x", Values: cypher.Map{"x": cypher.Float(math.NaN())}})
	if err == nil || !strings.Contains(err.Error(), "cannot carry NaN") {
		t.Errorf("got %v", err)
	}
}

func TestACypherWriteWithNoAnswerIsUncertainAndNotSentAgain(t *testing.T) {
	var requests atomic.Int32
	web := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		requests.Add(1)
		panic(http.ErrAbortHandler)
	}))
	defer web.Close()
	for text, writes := range map[string]bool{
		"CREATE ()":                        true,
		"CALL theirs() YIELD x CREATE ()":  true,
		"MATCH (n) RETURN n":               false,
		"CALL degree() YIELD node LIMIT 1": false,
	} {
		requests.Store(0)
		_, err := (&Client{URL: web.URL}).Query(t.Context(), Query{Text: text})
		if err == nil || errors.Is(err, store.ErrUncertain) != writes || requests.Load() != 1 {
			t.Errorf("%s gave %v after %d requests", text, err, requests.Load())
		}
	}
}
