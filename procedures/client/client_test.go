package client

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/procedures/picture"
	"github.com/perron-graph/perron/store"
)

func TestCallsAgreeWithTheEngine(t *testing.T) {
	tw := newTwins(t)
	for _, r := range []procedures.Request{
		{Procedure: "pagerank", Top: 2},
		{Procedure: "edge_betweenness"},
		{Procedure: "distances", Arguments: procedures.Arguments{"source": procedures.Text("b")}},
	} {
		remote := must(tw.client.Call(t.Context(), r))
		local := must(tw.engine.Call(t.Context(), r))
		remote.Meta.Seconds = local.Meta.Seconds
		same(t, r.Procedure, remote, local)
		same(t, r.Procedure+"'s columns", remote.Columns, local.Columns)
		same(t, r.Procedure+"'s total", remote.Total, local.Total)
	}
}

func TestQueriesAgreeWithTheGraph(t *testing.T) {
	tw := newTwins(t)
	given := procedures.Arguments{"n": procedures.Int(2)}
	for _, q := range []Query{
		{Text: "CALL degree() RETURN score, node LIMIT $n", Parameters: given},
		{Language: "gizmo", Text: `g.call("harmonic").slice($n)`, Parameters: given},
		{Language: "graphql", Text: `{ nodes(id: <a>) { id, <perron:closeness> } }`},
	} {
		remote := must(tw.client.Query(t.Context(), q))
		local := must(extension.New(tw.store, tw.engine).Query(t.Context(), q))
		remote.Meta.Seconds = local.Meta.Seconds
		same(t, q.Text, remote, local)
		same(t, q.Text, remote.Columns, local.Columns)
	}
}

func TestPictureAgreesWithCompose(t *testing.T) {
	tw := newTwins(t)
	snapshot := must(tw.store.Snapshot(t.Context()))
	defer snapshot.Close()

	r := picture.Request{Procedure: "degree", Limit: 3}
	remote := must(tw.client.Picture(t.Context(), r))
	local := must(picture.Compose(t.Context(), tw.engine, snapshot, r, procedures.Observer{}))
	remote.Meta.Seconds = local.Meta.Seconds
	same(t, "the picture", remote, local)
}

func TestWritesAgreeWithIngest(t *testing.T) {
	tw := newTwins(t)
	ctx := t.Context()

	files := func() []ingest.Input {
		return []ingest.Input{file("one.txt", "x y\n"), file("two.csv", "source,target\ny,z\n")}
	}
	opts := ingest.LoadOptions{Predicate: "likes", Undirected: true}
	same(t, "Load", must(tw.client.Load(ctx, files(), opts)), must(ingest.Load(ctx, tw.store, files(), opts)))

	edits := func() ingest.Input { return file("edits.txt", "- x y\n+ z a\n") }
	same(t, "Apply", must(tw.client.Apply(ctx, edits(), opts)), must(ingest.Apply(ctx, tw.store, edits(), opts)))

	changes := []ingest.Change{
		{Remove: true, Source: "b", Predicate: "edge"},
		{Source: "a", Target: "e", Label: "old", Properties: []store.Property{{Name: "year", Value: store.Int(1999)}}},
		{Source: "c", Existing: true, Properties: []store.Property{{Name: "size", Value: store.Float(1.5)}}},
	}
	same(t, "Commit", must(tw.client.Commit(ctx, changes...)), must(ingest.Commit(ctx, tw.store, changes...)))

	snapshot := must(tw.store.Snapshot(ctx))
	defer snapshot.Close()
	counts, predicates, err := tw.client.Stats(ctx)
	same(t, "the counts", must(counts, err), snapshot.Counts())
	same(t, "the predicates", predicates, must(snapshot.Predicates(ctx)))
	same(t, "Check", must(tw.client.Check(ctx)), snapshot.Counts())

	// A backup of the server must now hold the local graph.
	var backup bytes.Buffer
	same(t, "Backup", must(tw.client.Backup(ctx, &backup)), snapshot.Counts())
	restored := emptyStore(t)
	must(store.Restore(ctx, restored, &backup))
	quadsOf := func(s *store.Store) string {
		var text strings.Builder
		must(export.Write(ctx, &text, s, procedures.New(s, procedures.Options{}), export.Options{Format: "nquads"}))
		return text.String()
	}
	same(t, "the graph", quadsOf(restored), quadsOf(tw.store))
}

func TestExportsAgreeWithWrite(t *testing.T) {
	tw := newTwins(t)
	other := ingest.Change{Source: "x", Target: "y", Predicate: "likes"}
	must(tw.client.Commit(t.Context(), other))
	must(ingest.Commit(t.Context(), tw.store, other))

	type output struct {
		Written       export.Written
		First, Second string
	}
	capture := func(opts export.Options, write func(io.Writer, export.Options) (export.Written, error)) output {
		var first, second strings.Builder
		if opts.Format == "csv" {
			opts.NodeTable = func() (io.Writer, error) { return &second, nil }
		}
		written := must(write(&first, opts))
		return output{written, first.String(), second.String()}
	}

	for _, opts := range []export.Options{
		{Format: "graphml", With: []string{"degree"}},
		{Format: "csv", With: []string{"degree"}},
		{Format: "nquads", Predicates: []string{"likes"}},
		{Format: "csv", Table: "nodes", Raw: true},
	} {
		remote := capture(opts, func(w io.Writer, opts export.Options) (export.Written, error) {
			return tw.client.Export(t.Context(), w, opts)
		})
		local := capture(opts, func(w io.Writer, opts export.Options) (export.Written, error) {
			return export.Write(t.Context(), w, tw.store, tw.engine, opts)
		})
		same(t, opts.Format, remote, local)
	}
}

func TestProceduresAreListed(t *testing.T) {
	var local []procedures.Description
	for _, p := range procedures.All() {
		local = append(local, p.Describe())
	}
	tw := newTwins(t)
	tw.client.URL = strings.TrimPrefix(tw.client.URL, "http://") + "/"
	same(t, "the procedures", must(tw.client.Procedures(t.Context())), local)
}

func TestResultsAreListedAndDropped(t *testing.T) {
	tw := newTwins(t)
	ctx := t.Context()
	r := procedures.Request{Procedure: "pagerank", Arguments: procedures.Arguments{"name": procedures.Text("rank")}}
	must(tw.client.Call(ctx, r))
	must(tw.engine.Call(ctx, r))

	remote := must(tw.client.Results(ctx))
	local := must(tw.engine.Results(ctx))
	if len(remote) != 1 {
		t.Fatalf("got %+v", remote)
	}
	remote[0].Used = local[0].Used
	same(t, "the results", remote, local)

	if err := tw.client.Drop(ctx, "rank#other"); err == nil {
		t.Error("part of a name was taken for the whole")
	}
	if err := tw.client.Drop(ctx, "rank"); err != nil {
		t.Fatal(err)
	}
	if left := must(tw.client.Results(ctx)); len(left) > 0 {
		t.Errorf("%+v is left", left)
	}
}

func TestErrorsKeepTheirKind(t *testing.T) {
	tw := newTwins(t)
	ctx := t.Context()
	reader := &Client{URL: tw.client.URL, Token: readToken}
	stranger := &Client{URL: tw.client.URL}
	distancesFrom := func(name string, v procedures.Value) error {
		r := procedures.Request{Procedure: "distances", Arguments: procedures.Arguments{name: v}}
		return errorOnly(tw.client.Call(ctx, r))
	}

	for _, c := range []struct {
		err    error
		status int
		text   string
	}{
		{distancesFrom("sauce", procedures.Text("a")), 400, "sauce"},
		{errorOnly(tw.client.Query(ctx, Query{Text: "CALL degree() LIMIT x"})), 400, "column 21"},
		{errorOnly(stranger.Results(ctx)), 401, "token"},
		{reader.Drop(ctx, "rank"), 403, "write token"},
		{tw.client.Drop(ctx, "rank"), 404, "rank"},
		{distancesFrom("source", procedures.Text("nobody")), 422, "nobody"},
		// A user's text cannot pass for a failure of the server.
		{distancesFrom("source", procedures.Text("a task panicked at x")), 422, "panicked"},
		{distancesFrom("source", procedures.Text(store.ErrUncertain.Error())), 422, "committed"},
	} {
		p, isProblem := errors.AsType[*wire.Problem](c.err)
		_, isArgument := errors.AsType[*procedures.ArgumentError](c.err)
		if !isProblem || p.Status != c.status || !strings.Contains(p.Detail, c.text) {
			t.Errorf("got %#v, want the status %d and %q", c.err, c.status, c.text)
		}
		if isArgument != (c.status == http.StatusBadRequest) || errors.Is(c.err, store.ErrUncertain) {
			t.Errorf("%v has the wrong kind for the status %d", c.err, c.status)
		}
	}
}

func TestADownloadWithoutItsTrailerFails(t *testing.T) {
	c := serving(t, answering(http.StatusOK, "part of a backup"))
	_, err := c.Backup(t.Context(), io.Discard)
	if err == nil || !strings.Contains(err.Error(), "lacks its trailer") {
		t.Errorf("got %v", err)
	}
}
