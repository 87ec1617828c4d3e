package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["views"] = benchViews }

// An airline is a generated graph with properties, drawn uniformly.
type airline struct {
	generated
	flights   []flight
	countries []int // By node.
	build
}

type flight struct {
	arc
	km, carrier int
}

const (
	longestFlight = 1000
	carriers      = 10
	countries     = 20
)

func codeOf(node int) string { return fmt.Sprint("N", node) }

// loadAirline makes its store.
func (b *bench) loadAirline(ctx context.Context, edges int) (a *airline, err error) {
	a = &airline{generated: generated{edges: edges, seed: 1}}
	random := rand.New(rand.NewPCG(a.seed, 0))
	for _, arc := range a.arcs() {
		a.flights = append(a.flights, flight{arc, 1 + random.IntN(longestFlight), random.IntN(carriers)})
	}
	for range a.nodes() {
		a.countries = append(a.countries, random.IntN(countries))
	}

	edgeFile, nodeFile := filepath.Join(b.scratch, "flights.csv"), filepath.Join(b.scratch, "airports.csv")
	err = errors.Join(
		writeTable(edgeFile, "source,target,carrier,km", len(a.flights), func(i int) string {
			source, target := a.flights[i].ends()
			return fmt.Sprintf("%s,%s,L%d,%d", source, target, a.flights[i].carrier, a.flights[i].km)
		}),
		writeTable(nodeFile, "id,code,country", a.nodes(), func(node int) string {
			return fmt.Sprintf("%d,%s,C%d", node, codeOf(node), a.countries[node])
		}),
	)
	if err == nil {
		a.binary, err = b.command(ctx)
	}
	if err == nil {
		a.dir, err = b.folder()
	}
	if err == nil {
		_, _, err = a.run(ctx, "load", edgeFile, nodeFile)
	}
	return a, err
}

func writeTable(path, header string, rows int, row func(int) string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	_, _ = out.WriteString(header + "\n") // Flush reports a failure.
	for i := range rows {
		_, _ = out.WriteString(row(i) + "\n")
	}
	return errors.Join(out.Flush(), file.Close())
}

func benchViews(ctx context.Context, b *bench) error {
	large, err := b.loadAirline(ctx, million.edges)
	if err != nil {
		return err
	}
	if b.wants("opening", large.String()) {
		if err := b.benchOpening(ctx, large); err != nil {
			return err
		}
	}
	if b.wants("lookups and updates", large.String()) {
		if err := b.benchLookups(ctx, large); err != nil {
			return err
		}
	}
	if b.wants("co-stars", films.String()) {
		return b.benchCostars(ctx)
	}
	return nil
}

// A flightFilter is one argument, and the same test in Go.
type flightFilter struct {
	parameter, expression string
	keeps                 func(f flight, from, to int) bool // Given the countries.
}

var flightFilters = []flightFilter{
	{"where", "km <= 500", func(f flight, _, _ int) bool { return f.km <= 500 }},
	{"where", "km <= 990", func(f flight, _, _ int) bool { return f.km <= 990 }},
	{"where", "carrier <> 'L3'", func(f flight, _, _ int) bool { return f.carrier != 3 }},
	{"node_where", "country <> 'C3'", func(_ flight, from, to int) bool { return from != 3 && to != 3 }},
	{"where", "source.country <> target.country", func(_ flight, from, to int) bool { return from != to }},
}

func (a *airline) count(filter flightFilter) (kept int) {
	for _, f := range a.flights {
		if filter.keeps(f, a.countries[f.arc>>32], a.countries[uint32(f.arc)]) {
			kept++
		}
	}
	return kept
}

func (b *bench) benchOpening(ctx context.Context, a *airline) error {
	defer oneThread()()
	printHeader(
		"Opening a view of "+humanize.Comma(int64(a.edges))+" edges",
		"Edges kept",
		"Unfiltered",
		"Filtered",
		"Ratio",
	)
	for _, filter := range flightFilters {
		arguments := procedures.Arguments{filter.parameter: procedures.Text(filter.expression)}
		kept := a.count(filter)
		seconds, err := b.best(opening(ctx, a.dir, nil, a.edges), opening(ctx, a.dir, arguments, kept))
		if err != nil {
			return err
		}
		printRow(code(fmt.Sprintf(`%s="%s"`, filter.parameter, filter.expression)), humanize.Comma(int64(kept)),
			duration(seconds[0]), duration(seconds[1]), atMost(seconds[1]/seconds[0], 2))
	}
	return nil
}

// opening reads a view from a store that has just been opened, and so has cached nothing.
func opening(ctx context.Context, dir string, arguments procedures.Arguments, edges int) trial {
	return func() (seconds float64, err error) {
		s, err := store.Open(ctx, dir, store.Options{})
		if err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, s.Close()) }()
		runtime.GC()

		var view *store.View
		request := procedures.Request{Procedure: "degree", Arguments: arguments}
		seconds, err = timed(func() (err error) {
			view, err = procedures.New(s, procedures.Options{}).View(ctx, request)
			return err
		})
		if err == nil && view.Graph().Edges() != edges {
			err = fmt.Errorf("the view for %v has %d edges, and should have %d", arguments, view.Graph().Edges(), edges)
		}
		return seconds, err
	}
}
