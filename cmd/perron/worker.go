package main

import (
	"context"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures/cluster"
)

func (a *app) workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker --cluster URL",
		Short: "Run the tasks that others hand to a cluster",
		Long: `Run the tasks that "run --cluster" and "serve --cluster" hand out, until interrupted.
A worker needs no store. It holds the graph in memory, and must be of the callers' version.`,
		Example: "  perron worker --cluster nats://127.0.0.1:4222 --threads 8",
		Args:    argumentCount(0, 0),
	}
	flags := addClusterFlags(cmd)
	cmd.RunE = a.action(func(ctx context.Context, _ []string) error {
		if flags.url == "" {
			return usage("a worker needs --cluster URL")
		}
		client, err := cluster.Connect(ctx, flags.url, flags.withToken())
		if err != nil {
			return err
		}
		defer client.Close()
		a.status.say("waiting for work")
		return client.Work(ctx, a.threads, a.logParcel)
	})
	return cmd
}

func (a *app) logParcel(r cluster.Report) {
	switch {
	case r.Parcels == 0:
		a.status.say("%v", r.Err)
	case r.Err != nil:
		a.status.say("%s, parcel %d of %d: %v", r.Kind, r.Parcel+1, r.Parcels, r.Err)
	default:
		a.status.say("%s, parcel %d of %d: done in %v, %s sent",
			r.Kind, r.Parcel+1, r.Parcels, r.Elapsed.Round(time.Millisecond), humanize.Bytes(uint64(r.Sent)))
	}
}
