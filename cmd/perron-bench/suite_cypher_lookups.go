package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures/cypher"
)

var cypherLookupColumns = []string{
	"Query", "Edges", "Warm: median, mean", "Against the smallest",
	"First of a new server", "Against the smallest", "Whole process", "Against the smallest",
}

// lookupDegree is how many neighbours each node that is looked up has, so that all sizes give equal answers.
const lookupDegree = 5

// A pointQuery should cost the same on a graph of any size. Each run of it is about another node.
type pointQuery struct {
	text string
	next func() (key string, check func(reply) error)
}

type lookupTimes struct{ warm, first, process float64 }

func (c *cypherBench) benchPointQueries(ctx context.Context, a *airline) error {
	for _, q := range a.pointQueries() {
		warm, took, err := c.timePointQuery(ctx, a.build, q)
		if err != nil {
			return fmt.Errorf("%s: %w", q.text, err)
		}
		smallest, isLarger := c.onSmallest[q.text]
		against := func(seconds, onSmallest float64) string {
			if !isLarger {
				return ""
			}
			return atMost(seconds/onSmallest, 3)
		}
		if !isLarger {
			c.onSmallest[q.text] = took
		}
		c.lookups.add(code(q.text), humanize.Comma(int64(a.edges)),
			medianAndMean(warm), against(took.warm, smallest.warm),
			duration(took.first), against(took.first, smallest.first),
			duration(took.process), against(took.process, smallest.process))
	}
	return nil
}

// timePointQuery returns medians, and the time of each request to a warm server.
func (c *cypherBench) timePointQuery(
	ctx context.Context,
	ours build,
	q pointQuery,
) (warm []float64, took lookupTimes, err error) {
	ask := func(s *service, each *[]float64) error {
		key, check := q.next()
		answer, seconds, err := s.timeQuery(ctx, "cypher", q.text, cypher.Map{"key": cypher.Text(key)})
		if err != nil {
			return err
		}
		*each = append(*each, seconds)
		return check(answer)
	}
	var first []float64
	for range c.rounds {
		err := ours.withServer(ctx, func(s *service) error {
			if err := ask(s, &first); err != nil {
				return err
			}
			return repeat(readRounds, readSeconds, func() error { return ask(s, &warm) })
		})
		if err != nil {
			return nil, took, err
		}
	}
	took.warm, took.first = median(warm), median(first)

	took.process, err = medianTime(processRounds, processSeconds, func() (float64, error) {
		key, check := q.next()
		answer, seconds, err := ours.run(ctx, "query", q.text, "--param", "key="+strconv.Quote(key), "--format", "json")
		if err != nil {
			return 0, err
		}
		return seconds, check(answer)
	})
	return warm, took, err
}

func (a *airline) pointQueries() []pointQuery {
	neighbours := a.neighboursOfTypicalNodes()
	nodes := slices.Sorted(maps.Keys(neighbours))
	turn := 0
	lookUp := func(keyOf func(node int) string) func() (string, func(reply) error) {
		return func() (string, func(reply) error) {
			const stride = 7919 // A prime, so that one node is far from the last.
			turn++
			node := nodes[turn*stride%len(nodes)]
			return keyOf(node), func(r reply) error { return checkNeighbours(r, neighbours[node]) }
		}
	}
	anyNode := func() (string, func(reply) error) { return "", checkAnyNode }
	newNode := func() (string, func(reply) error) {
		turn++
		return fmt.Sprint("new", turn), checkOneCreated
	}
	return []pointQuery{
		{"MATCH ({id: $key})-->(b) RETURN b", lookUp(strconv.Itoa)},
		{"MATCH (a)-->(b) WHERE elementId(a) = $key RETURN b", lookUp(strconv.Itoa)},
		{"MATCH ({code: $key})-->(b) RETURN b", lookUp(codeOf)},
		{"MATCH (b) RETURN b LIMIT 1", anyNode},
		{"MERGE ({id: $key})", newNode},
		{"MERGE ({code: $key})", newNode},
	}
}

// neighboursOfTypicalNodes has the sorted codes of each one's.
func (a *airline) neighboursOfTypicalNodes() map[int][]string {
	degrees := make([]int, a.nodes())
	for _, f := range a.flights {
		degrees[f.arc>>32]++
	}
	neighbours := map[int][]string{}
	for _, f := range a.flights {
		if source := int(f.arc >> 32); degrees[source] == lookupDegree {
			neighbours[source] = append(neighbours[source], codeOf(int(uint32(f.arc))))
		}
	}
	for _, codes := range neighbours {
		slices.Sort(codes)
	}
	return neighbours
}

// codesIn also checks that each node of the column b has the code that goes with its id.
func codesIn(r reply) (codes []string, err error) {
	got, err := decodeCypher[struct {
		B struct {
			ID         string
			Properties struct{ Code string }
		}
	}](r)
	for _, row := range got.Rows {
		node, _ := strconv.Atoi(row.B.ID)
		if row.B.Properties.Code != codeOf(node) {
			return nil, fmt.Errorf("a node has the wrong code in %s", r)
		}
		codes = append(codes, row.B.Properties.Code)
	}
	slices.Sort(codes)
	return codes, err
}

func checkNeighbours(r reply, want []string) error {
	got, err := codesIn(r)
	if err == nil && !slices.Equal(got, want) {
		err = fmt.Errorf("the neighbours are %v, and should be %v", got, want)
	}
	return err
}

func checkAnyNode(r reply) error {
	got, err := codesIn(r)
	if err == nil && len(got) != 1 {
		err = fmt.Errorf("wanted one node, and got %s", r)
	}
	return err
}

func checkOneCreated(r reply) error {
	got, err := decodeCypher[struct{}](r)
	if err == nil && (got.Meta.Changes == nil || got.Meta.Changes.NodesCreated != 1) {
		err = fmt.Errorf("wanted one node created, and got %s", r)
	}
	return err
}
