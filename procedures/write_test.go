package procedures_test

import (
	"context"
	"maps"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// An overtakenStore makes another commit just before each one that it is asked for.
type overtakenStore struct {
	*store.Store
	first ingest.Change
}

func (s overtakenStore) Update(ctx context.Context, change func(*store.Tx) error) (store.Summary, error) {
	if _, err := ingest.Commit(ctx, s.Store, s.first); err != nil {
		return store.Summary{}, err
	}
	return s.Store.Update(ctx, change)
}

func storeOfPath(t *testing.T) *store.Store {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	inputs := []ingest.Input{ingest.Stream("path.txt", strings.NewReader("a b\nb c\nc d\n"))}
	if _, err := ingest.Load(t.Context(), s, inputs, ingest.LoadOptions{Undirected: true}); err != nil {
		t.Fatal(err)
	}
	return s
}

func expectStored(t *testing.T, s *store.Store, version uint64, want map[string]string) {
	t.Helper()
	snapshot, err := s.Snapshot(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer snapshot.Close()
	values, err := snapshot.NodeValues(t.Context(), "p", nil)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for node, value := range values.ByNode {
		got[node.String()] = value.String()
	}
	if !maps.Equal(got, want) || snapshot.Version() != version {
		t.Errorf("version %d has %v; want version %d with %v", snapshot.Version(), got, version, want)
	}
}

func TestAWrittenPropertyIsACopyOfAllTheRows(t *testing.T) {
	s := storeOfPath(t)
	write := func(to procedures.WritableStore, call string) {
		t.Helper()
		w := procedures.PropertyWrite{Request: enginetest.ParseRequest(call), Property: "p"}
		w.Top = 1
		result, err := w.Run(t.Context(), to, procedures.New(s, procedures.Options{}))
		if err != nil || len(result.Rows) != 1 {
			t.Fatalf("%s: %v, %v", call, result, err)
		}
	}
	write(s, "degree")
	write(s, "degree show=p")
	expectStored(t, s, 2, map[string]string{"a": "1", "b": "2", "c": "2", "d": "1"})
	write(s, "shortest_path source=c target=b")
	expectStored(t, s, 3, map[string]string{"b": "1", "c": "0"})
	write(overtakenStore{s, ingest.Change{Source: "a", Remove: true}}, "degree")
	expectStored(t, s, 5, map[string]string{"b": "2", "c": "2", "d": "1"})
}

func TestAWriteIsRefusedBeforeItComputes(t *testing.T) {
	s := storeOfPath(t)
	engine := procedures.New(s, procedures.Options{})
	for _, c := range []struct{ call, property, want string }{
		{"edge_betweenness", "p", "no value for each node"},
		{"spread.seeds count=1", "p", "no value for each node"},
		{"degree", "", "cannot name"},
		{"degree", "a\nb", "cannot name"},
		{"degree", "damping=0.5", "cannot name"},
		{"degree", "perron:node", "kept for results"},
		{"degree", "Label", "the nodes' names"},
		{"degree", "rdfs:label", "the nodes' names"},
		{"degree", "http://www.w3.org/2000/01/rdf-schema#label", "the nodes' names"},
		{"degree", "EDGE", "a predicate of edges"},
	} {
		w := procedures.PropertyWrite{Request: enginetest.ParseRequest(c.call), Property: c.property}
		if _, err := w.Run(t.Context(), s, engine); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s to %q: got %v, want %q", c.call, c.property, err, c.want)
		}
	}
	if saved, err := engine.Results(t.Context()); err != nil || len(saved) > 0 {
		t.Errorf("something was computed: %v, %v", saved, err)
	}
}
