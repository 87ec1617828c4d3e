package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

const ranBrandes = "ran paths.brandes"

func TestWorkerKilledMidTask(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	doomed, wait := startWorker(t, workerRole{URL: s.url, StallAt: 5}), s.ask(t.Context())
	held := doomed.await("stalled", 1)[0]
	survivor := startWorker(t, workerRole{URL: s.url})
	doomed.kill()
	succeeds(t, wait())
	eventually(
		t,
		"the survivor to report the lost parcel",
		func() bool { return slices.Contains(survivor.lines(ranBrandes), held) },
	)
}

func TestWorkersJoinLate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	wait := s.ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() == betweennessParcels })
	first := startWorker(t, workerRole{URL: s.url, StallAt: 5})
	first.await("stalled", 1)
	startWorker(t, workerRole{URL: s.url}).await(ranBrandes, betweennessParcels-6)
	first.proceed()
	succeeds(t, wait())
}

func TestTasksDeliveredTwice(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	wait := s.ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() == betweennessParcels })
	for sequence := range uint64(betweennessParcels) {
		original := must(s.tasks.GetMsg(t.Context(), sequence+1))
		succeeds(t, s.publish(t.Context(), &nats.Msg{Subject: original.Subject, Data: original.Data}))
	}
	// With one parcel's second copy withheld, the caller is still waiting while all others run twice.
	holder := startWorker(t, workerRole{URL: s.url, StallAt: 1})
	holder.await("stalled", 1)
	succeeds(t, s.tasks.DeleteMsg(t.Context(), betweennessParcels+2))
	startWorker(t, workerRole{URL: s.url, Threads: 2}).await(ranBrandes, 2*betweennessParcels-3)
	holder.proceed()
	succeeds(t, wait())
}

func TestCallerKilledAndRestarted(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	first, caller := startWorker(t, workerRole{URL: s.url, StallAt: 8}), start(t, role{Caller: s.url})
	first.await("stalled", 1)
	caller.kill()
	first.kill()
	s.purge(s.tasks, "perron.task.>") // So that whatever runs now, the second caller asked for.

	second := startWorker(t, workerRole{URL: s.url})
	succeeds(t, s.ask(t.Context())())
	finished := first.lines(ranBrandes)
	for _, parcel := range second.await(ranBrandes, betweennessParcels-8) {
		if len(finished) != 8 || slices.Contains(finished, parcel) {
			t.Errorf("parcel %s ran after %v had finished", parcel, finished)
		}
	}
}

func TestServerOfThreeKilled(t *testing.T) {
	t.Parallel()
	ports, servers := freePorts(6), map[string]*process{}
	urls := func(ports []int) string {
		return fmt.Sprintf("nats://127.0.0.1:%d,nats://127.0.0.1:%d,nats://127.0.0.1:%d", ports[0], ports[1], ports[2])
	}
	for i, name := range []string{"a", "b", "c"} {
		servers[name] = start(
			t,
			role{
				Server: &serverRole{
					Name:      name,
					Folder:    t.TempDir(),
					Port:      ports[i],
					RoutePort: ports[3+i],
					Routes:    urls(ports[3:]),
				},
			},
		)
	}
	for _, server := range servers {
		server.await("ready", 1)
	}
	s := siteAt(t, urls(ports))
	first, wait := startWorker(t, workerRole{URL: s.url, StallAt: 8}), s.ask(t.Context())
	first.await("stalled", 1)
	for _, name := range []string{taskStream, jobStream, "OBJ_" + viewBucket} {
		if replicas := must(s.js.Stream(t.Context(), name)).CachedInfo().Config.Replicas; replicas != 3 {
			t.Errorf("%s has %d replicas", name, replicas)
		}
	}

	servers[must(s.tasks.Info(t.Context())).Cluster.Leader].kill()
	startWorker(t, workerRole{URL: s.url}).await(ranBrandes, 1) // It must fetch the view from those that are left.
	first.proceed()
	succeeds(t, wait())
}

func TestWorkerOutlivesAServerThatLostEverything(t *testing.T) {
	t.Parallel()
	old := must(Listen("127.0.0.1:0", t.TempDir(), Credentials{}))
	url := old.URL()
	startWorker(t, workerRole{URL: url})
	succeeds(t, siteAt(t, url).ask(t.Context())())
	old.Close()
	t.Cleanup(must(Listen(strings.TrimPrefix(url, "nats://"), t.TempDir(), Credentials{})).Close)
	succeeds(t, siteAt(t, url).ask(t.Context())())
}

func TestExpiredDataIsSentAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	wait := s.ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() == betweennessParcels })
	s.purge(s.jobs, "perron.job.>")
	succeeds(t, s.views.Delete(t.Context(), must(s.views.List(t.Context()))[0].Name))
	startWorker(t, workerRole{URL: s.url}).await("failed fetching its input", 1)
	succeeds(t, wait())

	views := must(s.js.Stream(t.Context(), "OBJ_"+viewBucket))
	if s.tasks.CachedInfo().Config.MaxAge == 0 || s.jobs.CachedInfo().Config.MaxAge == 0 ||
		views.CachedInfo().Config.MaxAge == 0 {
		t.Error("a stream keeps its messages for ever")
	}
}

func TestCancellingStopsTheWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ctx, cancel := context.WithCancel(t.Context())
	worker, wait := startWorker(t, workerRole{URL: s.url, StallAt: 2}), s.ask(ctx)
	worker.await("stalled", 1)
	cancel()
	if err := wait(); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if why := worker.await(
		"failed",
		1,
	); !strings.Contains(why[0], "no longer wanted") || s.queued() != 0 ||
		len(worker.lines("ran")) != 2 {
		t.Errorf("the worker said %q, and %d orders are left", worker.lines(""), s.queued())
	}
	succeeds(t, s.ask(t.Context())())
}

func TestTwoCallersShareOneJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	first, second := s.ask(t.Context()), siteAt(t, s.url).ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() >= betweennessParcels })
	startWorker(t, workerRole{URL: s.url})
	succeeds(t, first())
	succeeds(t, second())
}
