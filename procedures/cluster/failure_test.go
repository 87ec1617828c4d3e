package cluster

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func TestNoWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.limits.absence = time.Second
	failsWith(t, s.ask(t.Context())(), "no worker has answered for 1s")
	if s.queued() != 0 {
		t.Errorf("%d orders are left", s.queued())
	}
}

func TestLastWorkerDies(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.limits.absence = 4 * time.Second
	worker, wait := startWorker(t, workerRole{URL: s.url, StallAt: 2}), s.ask(t.Context())
	worker.await("stalled", 1)
	worker.kill()
	failsWith(t, wait(), "no worker has answered")
}

func TestWorkerOfAnotherVersion(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.limits.absence = 3 * time.Second
	old := startWorker(t, workerRole{URL: s.url, Version: "v0.0.1"})
	failsWith(t, s.ask(t.Context())(), "workers are of another: v0.0.1")

	startWorker(t, workerRole{URL: s.url})
	succeeds(t, s.ask(t.Context())())
	if took := old.lines("ran"); len(took) > 0 {
		t.Errorf("the old worker ran %v", took)
	}
}

func TestTaskThatAlwaysFails(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	worker := startWorker(t, workerRole{URL: s.url, Fault: "fail"})
	failsWith(t, s.ask(t.Context())(), "parcel 4 of 20 failed on the cluster: the kernel gave up")
	worker.await("failed the kernel gave up", maxFailures)
}

func TestTaskThatKillsEveryWorker(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for six workers to be missed")
	}
	t.Parallel()
	s := newSite(t)
	for range maxDeliveries + 1 {
		startWorker(t, workerRole{URL: s.url, Fault: "exit"})
	}
	failsWith(t, s.ask(t.Context())(), "6 workers took it and none finished")
}

func TestMalformedOrdersDoNotStopAWorker(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	wait := s.ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() == betweennessParcels })
	var beyond order
	succeeds(t, json.Unmarshal(must(s.tasks.GetMsg(t.Context(), 1)).Data, &beyond))
	beyond.Parcel = 99
	s.purge(s.tasks, "perron.task.>") // The caller queues its own again.
	for _, data := range [][]byte{[]byte("{"), []byte(`{"job": ">"}`), must(json.Marshal(beyond))} {
		succeeds(t, s.publish(t.Context(), &nats.Msg{Subject: s.orders("other", "0"), Data: data}))
	}
	worker := startWorker(t, workerRole{URL: s.url})
	succeeds(t, wait())
	worker.await("failed a malformed order was dropped", 2)
	worker.await("failed there is no parcel 99", 1)
	eventually(t, "an empty queue", func() bool { return s.queued() == 0 })
}

func TestServerGoesAway(t *testing.T) {
	t.Parallel()
	server := must(Listen("127.0.0.1:0", t.TempDir(), Credentials{}))
	s := siteAt(t, server.URL())
	s.limits.request, s.limits.outage = time.Second, 2*time.Second
	wait := s.ask(t.Context())
	eventually(t, "a full queue", func() bool { return s.queued() == betweennessParcels })
	server.Close()
	failsWith(t, wait(), "JetStream was unavailable for 2s")
}
