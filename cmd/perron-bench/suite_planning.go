package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"
)

func init() { suites["planning"] = benchPlanning }

// A planningRun is a whole process of perron on two threads, from the file to the rows.
type planningRun struct {
	call []string
	peak int64 // The most resident bytes of any trial, or 0 if the system does not say.

	// Of the latest trial.
	Rows []struct{ Node string }
	Meta struct{ Summary map[string]float64 }
}

func (r *planningRun) trial(ctx context.Context, b *bench) trial {
	return func() (float64, error) {
		binary, err := b.command(ctx)
		if err != nil {
			return 0, err
		}
		command := []string{"run", r.call[0], "--format", "json", "--threads", "2"}
		cmd := exec.CommandContext(ctx, binary, slices.Concat(command, b.arguments(luxembourg), r.call[1:])...)

		forgetOwnPeak()
		began := time.Now()
		out, err := output(cmd)
		seconds := time.Since(began).Seconds()
		if err != nil {
			return 0, err
		}
		r.peak = max(r.peak, peakOfChild(cmd.ProcessState))
		return seconds, json.Unmarshal(out, r)
	}
}

func (r *planningRun) measure(ctx context.Context, b *bench, work string, mostSeconds float64) error {
	const mostGigabytes = 2
	best, err := b.best(r.trial(ctx, b))
	if err != nil {
		return err
	}
	printRow(work, duration(best[0]), limit("at most "+duration(mostSeconds), best[0] <= mostSeconds))
	if gigabytes := float64(r.peak) / 1e9; r.peak > 0 {
		target := limit(fmt.Sprintf("at most %d GB", mostGigabytes), gigabytes <= mostGigabytes)
		printRow(work+", peak memory", figure(gigabytes)+" GB", target)
	}
	return nil
}

// benchPlanning plans chargers for a country, and scores the plan again by its coverage.
func benchPlanning(ctx context.Context, b *bench) error {
	const leastCheckShare = 0.78
	printHeader("On "+luxembourg.String()+", capacity 200", "Measured", "Target")
	plan := planningRun{call: []string{"soc.plan", "capacity=200", "count=20"}}
	if err := plan.measure(ctx, b, "soc.plan count=20", 60); err != nil {
		return err
	}
	share, check := plan.Meta.Summary["share"], plan.Meta.Summary["check_share"]
	printRow(code("share_before"), figure(plan.Meta.Summary["share_before"]), "")
	printRow(code("share"), figure(share), "")
	printRow(
		code("check_share"),
		figure(check),
		limit(fmt.Sprint("at least ", leastCheckShare), check >= leastCheckShare),
	)

	var sites []string
	for _, row := range plan.Rows {
		sites = append(sites, row.Node)
	}
	coverage := planningRun{call: []string{"soc.coverage", "capacity=200", "refill=" + strings.Join(sites, ",")}}
	if err := coverage.measure(ctx, b, "soc.coverage of that plan", 20); err != nil {
		return err
	}
	if covered := coverage.Meta.Summary["share"]; covered != share {
		return fmt.Errorf("the plan claims a share of %v, and its coverage is %v", share, covered)
	}
	return nil
}
