package extension

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/cayley/query/graphql"
	"github.com/cayleygraph/cayley/query/mql"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// A row is whatever a language yields. Cayley's have no fixed type.
type row = any

// Cayley's planner takes time that is quadratic in a query's width.
const (
	maxTreeBytes   = 16 << 10
	maxScriptBytes = 256 << 10
)

// cayleyLanguages run inside a scope.
var cayleyLanguages = map[string]func(*scope, Query) ([]row, error){
	"gizmo":   runGizmo,
	"graphql": runGraphQL,
	"mql":     runMQL,
}

func runGraphQL(s *scope, q Query) ([]row, error) {
	return runTree(s, q, graphql.NewSession(s), checkGraphQLDepth)
}

func runMQL(s *scope, q Query) ([]row, error) {
	return runTree(s, q, mql.NewSession(s), checkMQLDepth)
}

// Languages returns the names of the query languages.
func Languages() []string {
	return append([]string{"call", wire.Cypher}, slices.Sorted(maps.Keys(cayleyLanguages))...)
}

// Query answers a query from one version of the graph. One in Cypher may write, as one
// commit, unless the engine is read-only; it is refused on another backend than ours.
func (g *Graph) Query(ctx context.Context, q Query) (*Answer, error) {
	return g.query(ctx, q, cypher.ReadWrite)
}

func (g *Graph) query(ctx context.Context, q Query, access cypher.Access) (*Answer, error) {
	language, err := LanguageOf(ctx, q)
	switch {
	case err != nil:
		return nil, err
	case language == "call":
		return g.runCall(ctx, q)
	case language == wire.Cypher:
		return g.runCypher(ctx, q, access)
	}
	rows, meta, err := g.runCayley(ctx, q, query.Options{Collation: query.JSON})
	if err != nil {
		return nil, err
	}
	encoded, err := encodeRows(rows)
	if err != nil {
		return nil, err
	}
	return &Answer{Rows: encoded, Meta: meta}, nil
}

func (g *Graph) runCall(ctx context.Context, q Query) (*Answer, error) {
	opts := call.Options{Parameters: q.Parameters, MaxMemory: q.MaxMemory, Observer: q.Observer}
	result, err := call.Run(ctx, g.engine, q.Text, opts)
	if err != nil {
		return nil, err
	}
	return &Answer{Rows: result.RowsJSON(), Meta: result.Meta, Columns: result.Columns}, nil
}

func encodeRows(rows []row) (json.RawMessage, error) {
	if rows == nil {
		rows = []row{} // An array, and not null.
	}
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false) // Cayley spells a node <so>.
	if err := encoder.Encode(rows); err != nil {
		return nil, err
	}
	return escapeControls(bytes.TrimSpace(encoded.Bytes())), nil
}

// escapeControls is for DEL and the C1 controls, which JSON allows bare but a terminal would act on.
func escapeControls(encoded []byte) []byte {
	escaped := make([]byte, 0, len(encoded))
	for _, c := range string(encoded) {
		if c >= 0x7f && c <= 0x9f {
			escaped = fmt.Appendf(escaped, `\u%04x`, c)
		} else {
			escaped = utf8.AppendRune(escaped, c)
		}
	}
	return escaped
}

// runCayley answers a query in one of [cayleyLanguages].
func (g *Graph) runCayley(
	ctx context.Context,
	q Query,
	opts query.Options,
) (rows []row, meta procedures.Meta, err error) {
	language := cayleyLanguages[q.Language]
	if language == nil {
		unknown := store.Unknown("language", q.Language, slices.Values(Languages()))
		return nil, meta, &procedures.ArgumentError{Err: unknown}
	}

	began := time.Now()
	s, err := g.open(ctx, q.Observer)
	if err != nil {
		return nil, meta, err
	}
	defer s.fail(errScopeClosed)
	s.options = opts

	rows, err = runGuarded(language, s, q)
	// Whatever Cayley made of a failure, be it a short answer, an error or a panic, the failure is the cause.
	err = cmp.Or(s.failure(), err)
	if err != nil {
		return nil, meta, err
	}

	meta = s.meta(q.Language)
	meta.Seconds = time.Since(began).Seconds()
	return rows, meta, nil
}

func runGuarded(language func(*scope, Query) ([]row, error), s *scope, q Query) (rows []row, err error) {
	defer recoverAs(&err)
	return language(s, q)
}

// recoverAs is needed because Cayley answers some wrong queries with a panic.
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		*err = procedures.BadArguments("the query cannot be run: %v", cause)
	}
}

func checkLength(q Query, limit int) error {
	if len(q.Text) > limit {
		return procedures.BadArguments("the query has %d bytes, and the limit for %s is %d",
			len(q.Text), q.Language, limit)
	}
	return nil
}

// runTree runs a language whose answer has the shape of its query.
func runTree(s *scope, q Query, session query.Session, checkDepth func(string) error) ([]row, error) {
	if err := checkLength(q, maxTreeBytes); err != nil {
		return nil, err
	}
	if err := checkDepth(q.Text); err != nil {
		return nil, &procedures.ArgumentError{Err: err}
	}
	if len(q.Parameters) > 0 {
		return nil, procedures.BadArguments("%s takes no parameters", q.Language)
	}

	s.budget = treeBudget(q)
	results, err := session.Execute(s.ctx, q.Text, s.options)
	if err != nil {
		return nil, &procedures.ArgumentError{Err: fmt.Errorf("%s: %w", q.Language, err)}
	}

	var rows []row
	for results.Next(s.ctx) {
		rows = append(rows, results.Result())
	}
	return rows, errors.Join(results.Err(), results.Close())
}
