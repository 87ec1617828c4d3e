package bolt_test

import (
	"errors"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

type goClient struct {
	t       *testing.T
	driver  neo4j.DriverWithContext
	session neo4j.SessionWithContext
}

func newGoClient(t *testing.T, url string) goClient {
	c := goClient{t: t, driver: must(neo4j.NewDriverWithContext(url, neo4j.BasicAuth("anyone", "write", "")))}
	t.Cleanup(func() { _ = c.driver.Close(t.Context()) })
	return c.with(neo4j.SessionConfig{FetchSize: 2})
}

func (c goClient) with(config neo4j.SessionConfig) goClient {
	c.session = c.driver.NewSession(c.t.Context(), config)
	return c
}

// try runs a query with the parameter $v, and returns its first value.
func (c goClient) try(query string, v any) (any, error) {
	result, err := c.session.Run(c.t.Context(), query, map[string]any{"v": v})
	if err != nil {
		return nil, err
	}
	records, err := result.Collect(c.t.Context())
	if len(records) == 0 {
		return nil, err
	}
	return records[0].Values[0], err
}

func (c goClient) execute(query string) *neo4j.EagerResult {
	return must(neo4j.ExecuteQuery(c.t.Context(), c.driver, query, nil, neo4j.EagerResultTransformer))
}

func (c goClient) fails(code, words, query string, v any) {
	c.t.Helper()
	_, err := c.try(query, v)
	if failed, ok := errors.AsType[*neo4j.Neo4jError](err); !ok || failed.Code != "Neo.ClientError."+code ||
		!strings.Contains(failed.Msg, words) {
		c.t.Errorf("%s gave %v, want %s with %q", query, err, code, words)
	}
}

func TestGoDriver(t *testing.T) {
	forEachScheme(t, func(t *testing.T, url string) {
		c := newGoClient(t, url)
		c.checkValues()
		c.checkGraph()
		c.checkSummaries()
		c.checkExplicitTransaction()
		c.checkRetry()
		c.checkTokens()
	})
}

func (c goClient) checkValues() {
	for _, v := range []any{
		nil, true, int64(math.MinInt64), 1.0, math.Inf(1), "", strings.Repeat("é😀", 30000),
		[]any{int64(1), []any{2.5}}, map[string]any{"a": map[string]any{"b": []any{}}},
	} {
		equal(c.t, must(c.try("RETURN $v", v)), v)
	}
	for name, v := range map[string]any{
		"a Date,":      neo4j.DateOf(time.Now()),
		"a DateTime":   time.Now().UTC(),
		"a Duration":   []any{neo4j.DurationOf(0, 1, 0, 0)},
		"a Point":      neo4j.Point2D{SpatialRefId: 7203},
		"a byte array": []byte{1},
	} {
		c.fails("Statement.SyntaxError", name, "RETURN $v", v)
	}
}

func (c goClient) checkGraph() {
	counters := c.execute(
		"CREATE (:Town {id: 'a'})-[:road {km: 2}]->(:Town {id: 'b'})<-[:road {km: 3}]-(:Town {id: 'c'})",
	).Summary.Counters()
	equal(c.t, []int{counters.NodesCreated(), counters.RelationshipsCreated(), counters.LabelsAdded()}, []int{3, 2, 3})

	row := c.execute("MATCH p = (a {id: 'a'})-[r]->()<-[s]-() RETURN p, a, r, s").Records[0].Values
	path, a, r, s := row[0].(neo4j.Path), row[1].(neo4j.Node), row[2].(neo4j.Relationship), row[3].(neo4j.Relationship)
	equal(c.t, []any{a.ElementId, a.Labels, a.Props}, []any{"a", []string{"Town"}, map[string]any{"id": "a"}})
	equal(c.t, []any{s.StartElementId, s.Type, s.EndElementId, s.Props["km"]}, []any{"c", "road", "b", int64(3)})
	equal(c.t, path.Nodes[0], a)
	equal(c.t, path.Relationships, []neo4j.Relationship{r, s})
}

func (c goClient) checkSummaries() {
	summary := c.execute("MATCH (n:Twon) RETURN n").Summary
	warning := summary.Notifications()[0]
	if !strings.Contains(warning.Description(), "Town") || warning.Position().Line() != 1 {
		c.t.Errorf("the warning is %+v", warning)
	}
	equal(c.t, summary.StatementType(), neo4j.StatementTypeReadOnly)
	if plan := c.execute("EXPLAIN MATCH (n) RETURN n").Summary.Plan(); plan.Operator() == "" {
		c.t.Errorf("the plan is %+v", plan)
	}
}

func (c goClient) checkExplicitTransaction() {
	ctx := c.t.Context()
	tx := must(c.session.BeginTransaction(ctx))
	first := must(tx.Run(ctx, "UNWIND range(0, 4) AS i RETURN i", nil))
	second := must(tx.Run(ctx, "UNWIND range(10, 14) AS i CREATE (:Kept) RETURN i", nil))
	var sums []int64
	for first.Next(ctx) && second.Next(ctx) {
		sums = append(sums, first.Record().Values[0].(int64)+second.Record().Values[0].(int64))
	}
	equal(c.t, sums, []int64{10, 12, 14, 16, 18})

	const count = "MATCH (n:Kept) RETURN count(n)"
	equal(c.t, c.execute(count).Records[0].Values[0], int64(0))
	equal(c.t, tx.Commit(ctx), nil)
	bookmarks := c.session.LastBookmarks()
	equal(c.t, len(bookmarks), 1)
	later := c.with(neo4j.SessionConfig{Bookmarks: bookmarks, DatabaseName: "perron", AccessMode: neo4j.AccessModeRead})
	equal(c.t, must(later.try(count, nil)), int64(5))
	later.fails("Statement.AccessMode", "", "CREATE ()", nil)
}

func (c goClient) checkRetry() {
	ctx := c.t.Context()
	c.execute("CREATE (:Counter {n: 0})")
	var seen []any
	must(c.session.ExecuteWrite(ctx, func(tx neo4j.ManagedTransaction) (any, error) {
		row := must(must(tx.Run(ctx, "MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n", nil)).Single(ctx))
		if seen = append(seen, row.Values[0]); len(seen) == 1 {
			c.execute("MATCH (c:Counter) SET c.n = 10")
		}
		return nil, nil
	}))
	equal(c.t, seen, []any{int64(1), int64(11)})
}

func (c goClient) checkTokens() {
	read, wrong := neo4j.BearerAuth("read"), neo4j.BasicAuth("anyone", "wrong", "")
	equal(c.t, c.driver.VerifyAuthentication(c.t.Context(), &read), nil)
	err := c.driver.VerifyAuthentication(c.t.Context(), &wrong)
	if _, refused := errors.AsType[*neo4j.InvalidAuthenticationError](err); !refused {
		c.t.Errorf("a wrong token gave %v", err)
	}
	reader := c.with(neo4j.SessionConfig{Auth: &read})
	equal(c.t, must(reader.try("MATCH (n:Town) RETURN count(n)", nil)), int64(3))
	reader.fails("Security.Forbidden", "", "CREATE ()", nil)
	c.execute("CREATE ()")
}

func TestAutoCommitWritesFromAWholePoolTakeTurns(t *testing.T) {
	c := newGoClient(t, startServer(t, "neo4j"))
	c.execute("RETURN 1") // The driver races with itself if it makes its first connections together.
	var writers sync.WaitGroup
	for range 40 {
		writers.Go(func() {
			own := c.with(neo4j.SessionConfig{})
			for range 5 {
				if _, err := own.try("MERGE (c:Counter) SET c.n = coalesce(c.n, 0) + 1", nil); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	equal(t, must(c.try("MATCH (c:Counter) RETURN collect(c.n)", nil)), []any{int64(200)})
}
