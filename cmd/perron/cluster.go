package main

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures/cluster"
)

// clusterFlags say which cluster a command joins or embeds, if any.
type clusterFlags struct {
	url, listen, folder string
	credentials         cluster.Credentials
}

func addClusterFlags(cmd *cobra.Command) *clusterFlags {
	f := new(clusterFlags)
	flags := cmd.Flags()
	flags.StringVar(&f.url, "cluster", "",
		"share work through the NATS server at this `URL`; $PERRON_CLUSTER_TOKEN is sent to it")
	flags.StringVar(&f.credentials.Creds, "cluster-creds", "", "a NATS credentials `file`")
	flags.StringVar(&f.credentials.NKey, "cluster-nkey", "", "a NATS seed `file`")
	flags.StringVar(&f.credentials.Cert, "cluster-cert", "", "this side's TLS certificate, a PEM `file`")
	flags.StringVar(&f.credentials.Key, "cluster-key", "", "the PEM `file` of its key")
	flags.StringVar(&f.credentials.CA, "cluster-ca", "",
		"a PEM `file` of the authorities that sign the other side's certificate")
	return f
}

// allowListen adds the flags that embed the server.
func (f *clusterFlags) allowListen(cmd *cobra.Command) *clusterFlags {
	cmd.Flags().StringVar(&f.listen, "cluster-listen", "",
		"run a NATS server for workers at `HOST:PORT`; beyond loopback it needs $PERRON_CLUSTER_TOKEN or --cluster-ca")
	cmd.Flags().StringVar(&f.folder, "cluster-dir", "",
		"the `folder` for that server's streams (default the store's, with .cluster added)")
	return f
}

// joinCluster makes engineOptions hand work to the cluster that the flags name, until
// leave is called. With none, it does nothing.
func (a *app) joinCluster(ctx context.Context, f *clusterFlags) (leave func(), err error) {
	switch {
	case f.url != "" && f.listen != "":
		return nil, usage("give --cluster to join a server or --cluster-listen to be one, not both")
	case f.folder != "" && f.listen == "":
		return nil, usage("--cluster-dir needs --cluster-listen")
	case f.listen != "":
		return a.embedCluster(ctx, f)
	case f.url == "" && f.credentials != cluster.Credentials{}:
		return nil, usage("credentials for a cluster are given, but no --cluster")
	case f.url == "":
		return func() {}, nil
	}
	client, err := cluster.Connect(ctx, f.url, f.withToken())
	if err != nil {
		return nil, err
	}
	a.cluster = client
	return client.Close, nil
}

func (a *app) embedCluster(ctx context.Context, f *clusterFlags) (leave func(), err error) {
	db, err := filepath.Abs(a.db)
	if err != nil {
		return nil, err
	}
	server, err := cluster.Listen(f.listen, cmp.Or(f.folder, db+".cluster"), f.withToken())
	if err != nil {
		return nil, err
	}
	client, err := server.Connect(ctx)
	if err != nil {
		server.Close()
		return nil, err
	}
	a.cluster = client
	a.status.say("workers can join at %s", server.URL())
	return func() {
		client.Close()
		server.Close()
	}, nil
}

// withToken takes the token from the environment, where other users cannot see it.
func (f *clusterFlags) withToken() cluster.Credentials {
	credentials := f.credentials
	credentials.Token = os.Getenv("PERRON_CLUSTER_TOKEN")
	return credentials
}
