package cluster

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// A site is an embedded server with a caller's connection to it.
type site struct {
	*streams
	t   *testing.T
	url string
}

func newSite(t *testing.T) *site {
	t.Helper()
	s := must(Listen("127.0.0.1:0", t.TempDir(), Credentials{}))
	t.Cleanup(s.Close)
	return siteAt(t, s.URL())
}

func siteAt(t *testing.T, url string) *site {
	t.Helper()
	client, err := dial(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return &site{must(client.open(t.Context())), t, url}
}

func (s *site) queued() int { return int(must(s.tasks.Info(s.t.Context())).State.Msgs) }
func (s *site) stored() int { return int(must(s.jobs.Info(s.t.Context())).State.Msgs) }

// ask starts a call of betweenness, and returns what waits for its error. An answer must be the local one.
func (s *site) ask(ctx context.Context) (wait func() error) {
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	s.t.Cleanup(cancel)
	var got *procedures.Result
	done := make(chan error, 1)
	go func() {
		var err error
		got, err = betweenness(ctx, s.Client)
		done <- err
	}()
	return func() error {
		s.t.Helper()
		err := <-done
		if err == nil {
			same(s.t, got, must(betweenness(s.t.Context(), nil)))
		}
		return err
	}
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func failsWith(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// same compares whole results but for their time. JSON keeps every bit of a score.
func same(t *testing.T, got, want *procedures.Result) {
	t.Helper()
	got.Meta.Seconds, want.Meta.Seconds = 0, 0
	if a, b := must(json.Marshal(got)), must(json.Marshal(want)); want.Total == 0 || !bytes.Equal(a, b) {
		t.Errorf("the cluster gave\n%.300s\nand this process\n%.300s", a, b)
	}
}

// tangle returns a store that holds a ring of n nodes with as many random chords.
func tangle(ctx context.Context, n int, undirected bool) *store.Store {
	var edges strings.Builder
	rng := rand.New(rand.NewPCG(1, 2))
	for v := range n {
		fmt.Fprintln(&edges, v, (v+1)%n, 1+rng.IntN(5))
		fmt.Fprintln(&edges, v, (v+2+rng.IntN(n/3))%n, 1+rng.IntN(5))
	}
	s := must(store.OpenInMemory(ctx))
	load(ctx, s, edges.String(), undirected)
	return s
}

func load(ctx context.Context, s *store.Store, edges string, undirected bool) {
	must(
		ingest.Load(
			ctx,
			s,
			[]ingest.Input{ingest.Stream("edges.txt", strings.NewReader(edges))},
			ingest.LoadOptions{Undirected: undirected},
		),
	)
}

// betweennessParcels is how many the call below makes: 640 sources, in tasks of 32.
const betweennessParcels = 20

func betweenness(ctx context.Context, cluster task.Cluster) (*procedures.Result, error) {
	s := tangle(context.WithoutCancel(ctx), 32*betweennessParcels, true)
	defer func() { _ = s.Close() }()
	return procedures.New(s, procedures.Options{Cluster: cluster}).
		Call(ctx, procedures.Request{Procedure: "betweenness"})
}
