package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/client"
)

const (
	changesPerSecond = 100
	wrkSeconds       = 3
)

func init() { suites["serve"] = benchServe }

func benchServe(ctx context.Context, b *bench) error {
	printHeader(
		"Request",
		"Graph",
		"Changes asked for a second",
		"Requests a second",
		"Against `/healthz` (target)",
		"p99",
	)
	var delays [][]string
	for _, g := range []graphFile{karate, slashdot} {
		if !b.wants("serve", g.String()) {
			continue
		}
		err := b.withService(ctx, g, func(c *client.Client) error {
			row, err := b.benchServer(ctx, c, g)
			delays = append(delays, row)
			return err
		})
		if err != nil {
			return err
		}
	}

	printHeader("Graph", "Changes made a second", "Write to new ranking, median", "p99")
	for _, row := range delays {
		printRow(row...)
	}
	return nil
}

// withService serves a graph for one use, with PageRank named rank.
func (b *bench) withService(ctx context.Context, g graphFile, use func(*client.Client) error) error {
	load, err := b.loadByCommand(ctx, g)
	if err != nil {
		return err
	}
	return build{b.binary, load.dir}.withServer(ctx, func(s *service) error {
		if _, err := s.call(ctx, "pagerank name=rank", 1); err != nil {
			return err
		}
		return use(s.Client)
	})
}

func (b *bench) benchServer(ctx context.Context, c *client.Client, g graphFile) (delayRow []string, err error) {
	if err := b.benchRequests(ctx, c, g, 0); err != nil {
		return nil, err
	}

	var delays []float64
	var writers errgroup.Group
	writing, stop := context.WithCancel(ctx)
	writers.Go(func() (err error) {
		delays, err = changeSteadily(writing, c)
		return err
	})
	seconds, err := timed(func() error { return b.benchRequests(ctx, c, g, changesPerSecond) })
	stop()
	err = errors.Join(err, writers.Wait())
	if err != nil {
		return nil, err
	}

	slices.Sort(delays)
	return []string{
		g.String(),
		figure(float64(len(delays)) / seconds),
		duration(median(delays)),
		duration(delays[len(delays)*99/100]),
	}, nil
}

func (b *bench) benchRequests(ctx context.Context, c *client.Client, g graphFile, changes int) error {
	paths := []string{"/healthz", "/v1/results/rank?top=10", "/v1/results/rank?node=1"}
	best := make([]wrkReport, len(paths))
	for range b.rounds {
		for i, path := range paths {
			report, err := runWrk(ctx, c.URL+path)
			if err != nil {
				return err
			}
			if report.rate > best[i].rate {
				best[i] = report
			}
		}
	}
	for i, path := range paths {
		ratio := ""
		if i > 0 {
			ratio = atLeast(best[i].rate/best[0].rate, 0.5)
		}
		printRow("`"+path+"`", g.String(), strconv.Itoa(changes),
			figure(best[i].rate), ratio, duration(best[i].p99.Seconds()))
	}
	return nil
}

type wrkReport struct {
	rate float64
	p99  time.Duration
}

var (
	wrkFigures = regexp.MustCompile(`(?s)99%\s+(\S+).*Requests/sec:\s+(\S+)`)
	wrkErrors  = regexp.MustCompile(`Socket errors.*|Non-2xx.*`)
)

// runWrk fails if any request does.
func runWrk(ctx context.Context, url string) (wrkReport, error) {
	seconds := strconv.Itoa(wrkSeconds)
	wrk := exec.CommandContext(
		ctx,
		"wrk",
		"--threads",
		"1",
		"--connections",
		"16",
		"--duration",
		seconds,
		"--latency",
		url,
	)
	out, err := output(wrk)
	if err != nil {
		return wrkReport{}, err
	}

	match := wrkFigures.FindStringSubmatch(string(out))
	if match == nil || wrkErrors.Match(out) {
		return wrkReport{}, fmt.Errorf("wrk reported:\n%s", out)
	}
	p99, err := time.ParseDuration(match[1])
	if err != nil {
		return wrkReport{}, err
	}
	rate, err := strconv.ParseFloat(match[2], 64)
	return wrkReport{rate: rate, p99: p99}, err
}

// changeSteadily adds edges on a fixed schedule, one a commit, until ctx ends.
// For each it returns the seconds from sending the write to reading a ranking that has it.
func changeSteadily(ctx context.Context, c *client.Client) (delays []float64, err error) {
	counts, _, err := c.Stats(ctx)
	if err != nil {
		return nil, err
	}
	web := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: changesPerSecond}}
	writer := &client.Client{URL: c.URL, HTTP: web}
	reader := &service{Client: writer}
	random := rand.New(rand.NewPCG(1, 1))
	var changes errgroup.Group
	var mu sync.Mutex

	start := time.Now()
	for i := 0; ctx.Err() == nil; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / changesPerSecond)))
		// Some sources are new nodes, so that even a small graph does not fill up.
		change := ingest.Change{
			Source: fmt.Sprint(random.Int64N(2 * max(1000, counts.Nodes))),
			Target: fmt.Sprint(1 + random.Int64N(counts.Nodes-1)),
		}
		changes.Go(func() error {
			seconds, err := timed(func() error {
				summary, err := writer.Commit(context.WithoutCancel(ctx), change)
				if err != nil {
					return err
				}
				_, err = reader.named(context.WithoutCancel(ctx), "rank", topRows, summary.Version)
				return err
			})
			mu.Lock()
			defer mu.Unlock()
			delays = append(delays, seconds)
			return err
		})
	}
	err = changes.Wait()
	return delays, err
}
