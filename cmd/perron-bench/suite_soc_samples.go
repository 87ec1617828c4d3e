package main

import (
	"context"
	"fmt"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["soc-samples"] = benchSOCSamples }

// benchSOCSamples times sampled calls on a country's roads, with chargers from none to many.
func benchSOCSamples(ctx context.Context, b *bench) error {
	printHeader("Call on "+luxembourg.String()+", two threads", "Refill nodes", "Share feasible", "Perron (target)")
	return b.with(ctx, luxembourg, func(l loaded) error {
		l.engine = procedures.New(l.store, procedures.Options{Threads: 2})
		view, err := l.view(ctx, store.Selection{})
		if err != nil {
			return err
		}
		for _, procedure := range []string{"soc.reach", "soc.betweenness"} {
			for _, every := range []int{0, 5000, 500, 50} {
				if err := socTimeSample(ctx, b, l, view, procedure, every); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// socTimeSample prints one row. The nodes whose id every divides refill; none if it is 0.
func socTimeSample(ctx context.Context, b *bench, l loaded, view *store.View, procedure string, every int) error {
	const targetSeconds = 20
	call := procedure + " capacity=200 samples=128"
	refill, chargers := "", 0
	if every > 0 {
		refill = socRefill(view, multiplesOf(every))
		chargers = len(socNodes(view, multiplesOf(every)))
	}
	if !b.wants(fmt.Sprint(call, " ", chargers), luxembourg.String()) {
		return nil
	}

	var result *procedures.Result
	seconds, err := b.best(func() (float64, error) {
		return timed(func() (err error) {
			result, err = l.call(ctx, call+refill+" fresh=true", 0)
			return err
		})
	})
	if err != nil {
		return err
	}
	printRow(
		code(call),
		fmt.Sprint(chargers),
		figure(result.Meta.Summary["share"].Float()),
		verdict(duration(seconds[0]), fmt.Sprintf("at most %d s", targetSeconds), seconds[0] <= targetSeconds),
	)
	return nil
}
