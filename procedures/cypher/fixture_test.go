package cypher_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

// A world is a store with a database on it. Its queries go to a transaction, if it has one.
type world struct {
	testing.TB
	store  *store.Store
	engine *procedures.Engine
	db     *cypher.Database
	tx     *cypher.Tx
	base   cypher.Query
}

func newWorld(t testing.TB, queries ...string) world {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	w := worldOf(t, s)
	for _, q := range queries {
		w.run(q)
	}
	return w
}

// worldOf checks the store when the test ends.
func worldOf(t testing.TB, s *store.Store) world {
	t.Cleanup(func() {
		if err := s.Check(context.Background()); err != nil {
			t.Error(err)
		}
		_ = s.Close()
	})
	engine := procedures.New(s, procedures.Options{})
	return world{TB: t, store: s, engine: engine, db: cypher.New(s, engine)}
}

func (w world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w world) load(name, text string, opts ingest.LoadOptions) {
	w.Helper()
	_, err := ingest.Load(w.Context(), w.store, []ingest.Input{ingest.Stream(name, strings.NewReader(text))}, opts)
	w.must(err)
}

func (w world) with(parameters cypher.Map) world {
	w.base.Parameters = parameters
	return w
}

func (w world) begin() world {
	w.Helper()
	var err error
	w.tx, err = w.db.Begin(w.Context())
	w.must(err)
	w.Cleanup(w.tx.Rollback)
	return w
}

func (w world) commit() error {
	_, err := w.tx.Commit(w.Context())
	return err
}

func (w world) start(ctx context.Context, text string) (*cypher.Rows, error) {
	q := w.base
	q.Text = text
	if w.tx != nil {
		return w.tx.Run(ctx, q)
	}
	return w.db.Run(ctx, q)
}

func (w world) try(text string) (*cypher.Result, error) {
	rows, err := w.start(w.Context(), text)
	if err != nil {
		return nil, err
	}
	return rows.Collect()
}

func (w world) run(text string) *cypher.Result {
	w.Helper()
	result, err := w.try(text)
	if err != nil {
		w.Fatalf("%.300s\n%v", text, err)
	}
	return result
}

func spellRow(row []cypher.Value) string {
	cells := make([]string, len(row))
	for i, v := range row {
		cells[i] = cypher.Literal(v)
	}
	return strings.Join(cells, " ")
}

func (w world) rows(text string) (rows []string) {
	w.Helper()
	for _, row := range w.run(text).Rows {
		rows = append(rows, spellRow(row))
	}
	return rows
}

// expect takes rows with semicolons between them. They may come in any order unless the query sorts.
func (w world) expect(text, want string) {
	w.Helper()
	rows := w.rows(text)
	if !strings.Contains(text, "ORDER BY") {
		slices.Sort(rows)
	}
	if got := strings.Join(rows, "; "); got != want {
		w.Errorf("%.300s\ngot  %.300s\nwant %s", text, got, want)
	}
}

func (w world) refuses(text string, code cypher.Code, part string) {
	w.Helper()
	_, err := w.try(text)
	if e, isCoded := errors.AsType[*cypher.Error](
		err,
	); !isCoded || e.Code != code ||
		!strings.Contains(e.Error(), part) {
		w.Errorf("%.200s\ngot  %s %v\nwant %s %s", text, codeOf(err), err, code, part)
	}
}

func (w world) warnings(text string) string {
	w.Helper()
	var messages []string
	for _, warning := range w.run(text).Summary.Warnings {
		messages = append(messages, warning.Message)
	}
	return strings.Join(messages, "\n")
}

// quads lists those of the store, with the properties of edges.
func (w world) quads() (lines []string) {
	snapshot, err := w.store.Snapshot(w.Context())
	w.must(err)
	defer snapshot.Close()
	w.must(snapshot.EachQuad(w.Context(), func(q store.Quad, properties []store.Property) error {
		var parts []string
		for _, t := range []store.Term{q.Subject, q.Predicate, q.Object, q.Label} {
			if !t.IsZero() {
				parts = append(parts, t.String())
			}
		}
		for _, p := range properties {
			parts = append(parts, p.Name+"="+p.Value.String())
		}
		lines = append(lines, strings.Join(parts, " "))
		return nil
	}))
	slices.Sort(lines)
	return lines
}
