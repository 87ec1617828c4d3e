package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cluster"
)

func init() { suites["cluster"] = benchCluster }

func benchCluster(ctx context.Context, b *bench) error {
	if b.wants("workers", enron.String()) {
		if err := benchWorkers(ctx, b, enron); err != nil {
			return err
		}
	}
	printHeader("Work", "Graph", "Parcels", "View and input",
		"Sent for each", "Computing, each", "All else, each", "Edge visits a second")
	graphs := []graphFile{enron}
	if b.only.String() != "" { // It takes minutes, so -only must ask for it.
		graphs = append(graphs, slashdot)
	}
	for _, g := range graphs {
		if !b.wants("parcels", g.String()) {
			continue
		}
		err := b.with(ctx, g, func(l loaded) error { return benchParcels(ctx, b, g, l) })
		if err != nil {
			return err
		}
	}
	return nil
}

// withServer starts an empty cluster for one use, so that no view is cached.
func (b *bench) withServer(use func(*cluster.Server) error) error {
	folder, err := b.folder()
	if err != nil {
		return err
	}
	server, err := cluster.Listen("127.0.0.1:0", folder, cluster.Credentials{})
	if err != nil {
		return err
	}
	defer server.Close()
	return use(server)
}

// benchWorkers times whole processes, from the file to every row. The server runs in this one.
func benchWorkers(ctx context.Context, b *bench, g graphFile) error {
	local := fileRun{call: "betweenness", graph: g, threads: 1}
	onWorkers := func(count int) trial {
		return func() (seconds float64, err error) {
			err = b.withServer(func(server *cluster.Server) (err error) {
				for range count {
					stop, err := b.startWorker(ctx, server.URL())
					if err != nil {
						return err
					}
					defer stop()
				}

				shared := local
				shared.flags = []string{"--cluster", server.URL()}
				seconds, err = shared.trial(ctx, b)()
				if err != nil {
					return err
				}
				return agree(shared.scores, local.scores, 1e-12)
			})
			return seconds, err
		}
	}
	seconds, err := b.best(local.trial(ctx, b), onWorkers(1), onWorkers(2))
	if err != nil {
		return err
	}
	printHeader("Work", "Graph", "On", "Takes", "Against", "Which takes", "Ratio (target)")
	printRow("betweenness", g.String(), "one worker", duration(seconds[1]),
		"one local thread", duration(seconds[0]), atMost(seconds[1]/seconds[0], 1.15))
	printRow("betweenness", g.String(), "two workers", duration(seconds[2]),
		"one worker", duration(seconds[1]), atLeast(seconds[1]/seconds[2], 1.7))
	return nil
}

// startWorker returns once a worker of one thread has joined.
func (b *bench) startWorker(ctx context.Context, url string) (stop func(), err error) {
	ctx, kill := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, b.binary, "worker", "--cluster", url, "--threads", "1")
	log, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		kill()
		return nil, err
	}
	stop = func() {
		kill()
		_ = cmd.Wait() // It reports the kill.
	}

	line, _ := bufio.NewReader(log).ReadString('\n')
	if line != "waiting for work\n" {
		stop()
		return nil, fmt.Errorf("the worker said %q", line)
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	return stop, nil
}

// benchParcels prints what one worker thread, in this process, reports of exact betweenness.
func benchParcels(ctx context.Context, b *bench, g graphFile, l loaded) error {
	var total cluster.Report
	var result *procedures.Result
	err := b.withServer(func(server *cluster.Server) error {
		client, err := cluster.Connect(ctx, server.URL(), cluster.Credentials{})
		if err != nil {
			return err
		}
		defer client.Close()

		working, stop := context.WithCancel(ctx)
		var worker errgroup.Group
		worker.Go(func() error {
			return client.Work(working, 1, func(r cluster.Report) {
				total.Parcels++
				total.Received += r.Received
				total.Sent += r.Sent
				total.Computing += r.Computing
				total.Elapsed += r.Elapsed
				total.Err = errors.Join(total.Err, r.Err)
			})
		})

		engine := procedures.New(l.store, procedures.Options{Cluster: client})
		result, err = engine.Call(ctx, procedures.Request{Procedure: "betweenness", Top: 1})
		stop()
		return errors.Join(err, worker.Wait())
	})
	if err := errors.Join(err, total.Err); err != nil {
		return err
	}

	each := func(seconds float64) string { return duration(seconds / float64(total.Parcels)) }
	printRow(
		"betweenness",
		fmt.Sprintf("%v, %d nodes, %d edges", g, result.Meta.Nodes, result.Meta.Edges),
		strconv.Itoa(total.Parcels),
		humanize.Bytes(uint64(total.Received)),
		humanize.Bytes(uint64(total.Sent/total.Parcels)),
		each(total.Computing.Seconds()),
		each((total.Elapsed - total.Computing).Seconds()),
		figure(float64(result.Meta.Work)/total.Computing.Seconds()/1e9)+" billion",
	)
	return nil
}
