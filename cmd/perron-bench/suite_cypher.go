package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures/cypher"
)

func init() { suites["cypher"] = benchCypher }

// A cypherBench sends queries to "perron serve", over HTTP on loopback.
type cypherBench struct {
	*bench
	lookups, tops, wholes table
	onSmallest            map[string]lookupTimes // By query.
}

func benchCypher(ctx context.Context, b *bench) error {
	c := &cypherBench{
		bench:      b,
		lookups:    table{columns: cypherLookupColumns},
		tops:       table{columns: []string{"Top 10 of a current PageRank", "CALL", "Cypher", "Ratio"}},
		wholes:     table{columns: []string{"Work", "Against", "Its time", "Cypher", "Ratio"}},
		onSmallest: map[string]lookupTimes{},
	}
	defer printGrouped(&c.lookups, &c.tops, &c.wholes) // Also after a failure, since the rows before it took minutes.
	for _, edges := range slices.Compact(append([]int{leastLadderEdges}, b.ladderEdges...)) {
		if err := c.benchSize(ctx, edges); err != nil {
			return fmt.Errorf("%s edges: %w", humanize.Comma(int64(edges)), err)
		}
	}
	if b.wants("two hops", "air-routes") {
		if err := c.benchTwoHops(ctx); err != nil {
			return fmt.Errorf("two hops: %w", err)
		}
	}
	if b.wants("unwind", unwound.String()) {
		if err := c.benchUnwind(ctx); err != nil {
			return fmt.Errorf("unwind: %w", err)
		}
	}
	return nil
}

// benchSize goes by the work alone, since every size is set against the smallest.
func (c *cypherBench) benchSize(ctx context.Context, edges int) error {
	wantsTop, wantsLookups := c.wants("top", "generated"), c.wants("lookups", "generated")
	if !wantsTop && !wantsLookups {
		return nil
	}
	a, err := c.loadAirline(ctx, edges)
	if err == nil && wantsLookups {
		err = c.benchPointQueries(ctx, a)
	}
	if err == nil && wantsTop {
		err = a.withServer(ctx, func(s *service) error { return c.benchTop(ctx, s, edges) })
	}
	return errors.Join(err, os.RemoveAll(a.dir))
}

// timeQuery encodes the request before the clock starts.
func (s *service) timeQuery(ctx context.Context, language, text string, values cypher.Map) (reply, float64, error) {
	body, err := json.Marshal(
		cypher.Map{"lang": cypher.Text(language), "query": cypher.Text(text), "parameters": values},
	)
	if err != nil {
		return nil, 0, err
	}
	var answer reply
	seconds, err := timed(func() (err error) {
		answer, err = s.fetch(ctx, http.MethodPost, "/v1/query", body)
		return err
	})
	return answer, seconds, err
}

// A cypherReply has rows of one type.
type cypherReply[Row any] struct {
	Rows []Row
	Meta cypher.Meta
}

func decodeCypher[Row any](r reply) (decoded cypherReply[Row], err error) {
	err = json.Unmarshal(r, &decoded)
	return decoded, err
}

func (c *cypherBench) benchTop(ctx context.Context, s *service, edges int) error {
	const yield, order = "CALL pagerank() YIELD node, score RETURN ", ", score ORDER BY score DESC LIMIT 10"
	all, err := s.read(ctx, "pagerank")
	if err != nil {
		return err
	}
	var sample reading
	side := func(language, text string, each *[]float64) error {
		answer, seconds, err := s.timeQuery(ctx, language, text, nil)
		if err != nil {
			return err
		}
		*each = append(*each, seconds)
		got, err := answer.top(all.meta.Version)
		if err != nil {
			return err
		}
		if sample.scores == nil { // Checking against every row each time would empty the processor's caches.
			sample = got
			return checkTop("pagerank", got.scores, all.scores)
		}
		return agree(got.scores, sample.scores, exactShare)
	}

	var inCall, inCypher []float64
	err = repeat(readRounds, 4*readSeconds, func() error {
		return errors.Join(
			side("call", yield+"node"+order, &inCall),
			side("cypher", yield+"elementId(node) AS node"+order, &inCypher),
		)
	})
	if err != nil {
		return err
	}
	c.tops.add(humanize.Comma(int64(edges))+" edges", duration(median(inCall)), duration(median(inCypher)),
		atMost(median(inCypher)/median(inCall), 1.5))
	return nil
}

// newBuild has an empty folder for its store.
func (b *bench) newBuild(ctx context.Context) (ours build, err error) {
	ours.binary, err = b.command(ctx)
	if err == nil {
		ours.dir, err = b.folder()
	}
	return ours, err
}

func (c *cypherBench) benchTwoHops(ctx context.Context) error {
	const query = "MATCH ()-[:route]->()-[:route]->() RETURN count(*) AS paths"
	type count struct {
		Paths   int64
		Seconds float64
	}
	files := filepath.Join(c.data, "formats", "csv", "air-routes-")
	ours, err := c.newBuild(ctx)
	if err == nil {
		_, _, err = ours.run(ctx, "load", files+"edges.csv.gz", files+"nodes.csv.gz")
	}
	if err != nil {
		return err
	}

	return ours.withServer(ctx, func(s *service) error {
		var theirs count
		loop := func() (_ float64, err error) {
			theirs, err = peer[count](ctx, c.bench, "two_hops.py", files+"edges.csv.gz")
			return theirs.Seconds, err
		}
		match := func() (float64, error) {
			answer, seconds, err := s.timeQuery(ctx, "cypher", query, nil)
			if err != nil {
				return 0, err
			}
			got, err := decodeCypher[count](answer)
			if err == nil && (len(got.Rows) != 1 || got.Rows[0].Paths != theirs.Paths) {
				err = fmt.Errorf("NetworkX counts %d paths, and Cypher gives %s", theirs.Paths, answer)
			}
			return seconds, err
		}
		seconds, err := c.best(loop, match)
		if err == nil {
			c.addWhole("Counting the air routes' "+humanize.Comma(theirs.Paths)+" two-hop paths",
				"a loop in NetworkX", seconds, 1)
		}
		return err
	})
}

func (c *cypherBench) addWhole(work, against string, seconds []float64, limit float64) {
	c.wholes.add(work, against, duration(seconds[0]), duration(seconds[1]), atMost(seconds[1]/seconds[0], limit))
}

var unwound = generated{edges: 100_000, seed: 1}

// benchUnwind sets one request to a server, whose store is empty, against the whole process of a load.
func (c *cypherBench) benchUnwind(ctx context.Context) error {
	const query = "UNWIND $rows AS row MERGE (a {id: row.source}) MERGE (b {id: row.target}) MERGE (a)-[:edge]->(b)"
	path, err := c.generate(unwound)
	if err != nil {
		return err
	}
	var rows cypher.List
	for _, a := range unwound.arcs() {
		source, target := a.ends()
		rows = append(rows, cypher.Map{"source": cypher.Text(source), "target": cypher.Text(target)})
	}

	var loaded reading // Every edge has a say in PageRank, so it shows whether the graphs are the same.
	load := func() (seconds float64, err error) {
		ours, err := c.newBuild(ctx)
		if err == nil {
			_, seconds, err = ours.run(ctx, "load", path)
		}
		if err == nil {
			loaded, err = ours.read(ctx, "pagerank")
		}
		return seconds, err
	}
	merge := func() (seconds float64, err error) {
		ours, err := c.newBuild(ctx)
		if err != nil {
			return 0, err
		}
		err = ours.withServer(ctx, func(s *service) (err error) {
			if _, seconds, err = s.timeQuery(ctx, "cypher", query, cypher.Map{"rows": rows}); err != nil {
				return err
			}
			merged, err := s.read(ctx, "pagerank")
			if err != nil {
				return err
			}
			if merged.meta.Edges != unwound.edges {
				return fmt.Errorf("the store has %d edges, and should have %d", merged.meta.Edges, unwound.edges)
			}
			return agree(merged.scores, loaded.scores, exactShare)
		})
		return seconds, err
	}

	seconds, err := c.best(load, merge)
	if err == nil {
		c.addWhole(humanize.Comma(int64(unwound.edges))+" edges by `UNWIND` and `MERGE`", "`perron load`", seconds, 10)
	}
	return err
}
