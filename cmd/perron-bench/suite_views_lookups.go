package main

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

const (
	smallAirline = 10_000
	keyedCall    = "pagerank key=code sources=N7"
	// filteredCall has no spaces within its arguments.
	filteredCall = "degree where=km<=500 node_where=country<>'C3'"
)

// A lookup is some work whose cost should not grow with the graph.
type lookup struct {
	title   string
	seconds float64 // The median.
}

func (b *bench) benchLookups(ctx context.Context, large *airline) error {
	small, err := b.loadAirline(ctx, smallAirline)
	if err != nil {
		return err
	}
	onSmall, err := small.timeLookups(ctx)
	if err != nil {
		return err
	}
	onLarge, err := large.timeLookups(ctx)
	if err != nil {
		return err
	}

	printHeader("Median", humanize.Comma(smallAirline)+" edges", humanize.Comma(int64(large.edges))+" edges", "Ratio")
	for i, l := range onSmall {
		printRow(l.title, duration(l.seconds), duration(onLarge[i].seconds), times(onLarge[i].seconds/l.seconds))
	}
	return nil
}

// A lookupTimer keeps the first failure, so that a list of work reads as one.
type lookupTimer struct {
	*airline
	random *rand.Rand
	timed  []lookup
	err    error
}

// time runs some work for one random node after another. Its answer must have the text that it returns.
func (t *lookupTimer) time(title string, work func(node int) (answer []byte, want string, err error)) {
	if t.err != nil {
		return
	}
	var seconds float64
	seconds, t.err = medianTime(readRounds, readSeconds, func() (float64, error) {
		node := t.random.IntN(t.nodes())
		return timed(func() error {
			answer, want, err := work(node)
			if err == nil && !bytes.Contains(answer, []byte(want)) {
				err = fmt.Errorf("%s: the answer lacks %s: %.200s", title, want, answer)
			}
			return err
		})
	})
	t.timed = append(t.timed, lookup{title, seconds})
}

func (a *airline) timeLookups(ctx context.Context) ([]lookup, error) {
	t := &lookupTimer{airline: a, random: rand.New(rand.NewPCG(a.seed, 1))}
	country := func(node int) string { return fmt.Sprintf(`"C%d"`, a.countries[node]) }
	const cached = `"mode":"cached"`
	keyed := []string{"run", "pagerank", "key=code", "sources=N7", "--top", "10", "--format", "json"}
	if _, _, err := a.run(ctx, keyed...); err != nil {
		return nil, err
	}

	get := func(node int) ([]byte, string, error) {
		out, _, err := a.run(ctx, "get", codeOf(node), "--key", "code", "--format", "json")
		return out, country(node), err
	}
	t.time("`perron get CODE --key code`", get)
	if _, _, err := a.run(ctx, strings.Fields("run "+filteredCall+" name=busy --top 1")...); err != nil {
		return nil, err
	}
	t.time("The same, with one named result", get)
	t.time(code("perron run "+keyedCall+" --top 10")+", cached", func(int) ([]byte, string, error) {
		out, _, err := a.run(ctx, keyed...)
		return out, cached, err
	})
	err := a.withServer(ctx, func(s *service) error {
		t.time("The same call on a server", func(int) ([]byte, string, error) {
			answer, err := s.call(ctx, keyedCall, topRows)
			return answer, cached, err
		})
		t.time("`GET /v1/nodes/CODE?key=code`, with one named result", func(node int) ([]byte, string, error) {
			answer, err := s.fetch(ctx, http.MethodGet, "/v1/nodes/"+codeOf(node)+"?key=code", nil)
			return answer, country(node), err
		})
		t.timeUpdates(ctx, s)
		return t.checkBusiest(ctx, s)
	})
	if t.err != nil {
		err = t.err
	}
	return t.timed, err
}

// timeUpdates makes edits that each take something into the filtered view, or out of it.
func (t *lookupTimer) timeUpdates(ctx context.Context, s *service) {
	name := "busy"
	follow := func(change ingest.Change) ([]byte, string, error) {
		summary, err := s.Commit(ctx, change)
		if err != nil {
			return nil, "", err
		}
		answer, err := s.named(ctx, name, topRows, summary.Version)
		return answer, fmt.Sprintf(`"version":%d`, summary.Version), err
	}
	t.time("From an edit of an edge's `km` to a filtered top 10", func(int) ([]byte, string, error) {
		f := &t.flights[t.random.IntN(len(t.flights))]
		f.km = longestFlight + 1 - f.km
		source, target := f.ends()
		km := store.Property{Name: "km", Value: store.Int(int64(f.km))}
		return follow(ingest.Change{Source: source, Target: target, Properties: []store.Property{km}})
	})
	t.time("From an edit of a node's `country` to that", func(node int) ([]byte, string, error) {
		if t.countries[node] == 3 {
			t.countries[node] = 4
		} else {
			t.countries[node] = 3
		}
		country := store.Property{Name: "country", Value: store.Text(fmt.Sprint("C", t.countries[node]))}
		return follow(ingest.Change{Source: strconv.Itoa(node), Existing: true, Properties: []store.Property{country}})
	})

	for _, call := range []string{"degree name=out", "degree name=hubs node_where=perron.score('out')>=5"} {
		if t.err == nil {
			_, t.err = s.call(ctx, call, topRows)
		}
	}
	name = "hubs"
	t.time("From a new edge to the top 10 of a view that reads `degree`", func(node int) ([]byte, string, error) {
		return follow(ingest.Change{Source: strconv.Itoa(node), Target: strconv.Itoa(t.random.IntN(t.nodes()))})
	})
}

// checkBusiest compares every score of the filtered result with a count.
func (t *lookupTimer) checkBusiest(ctx context.Context, s *service) error {
	want := scores{}
	for node, country := range t.countries {
		if country != 3 {
			want[strconv.Itoa(node)] = 0
		}
	}
	for _, f := range t.flights {
		source, _ := f.ends()
		if f.km <= 500 && !slices.Contains([]int{t.countries[f.arc>>32], t.countries[uint32(f.arc)]}, 3) {
			want[source]++
		}
	}
	got, err := s.read(ctx, filteredCall)
	if err != nil {
		return err
	}
	return agree(got.scores, want, exactShare)
}
