package cluster

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/perron-graph/perron/algorithms/task"
)

func isPanic(err error) bool {
	_, panicked := errors.AsType[*task.PanicError](err)
	return panicked
}

func TestAFailureKeepsItsKind(t *testing.T) {
	const lookalike = "a task panicked at x.go:1: no"
	sent := func(err error) string { return string(must(json.Marshal(failureEvent(3, err)))) }

	for _, c := range []struct {
		message, text string
		panicked      bool
	}{
		{sent(&task.PanicError{Message: "any words"}), "any words", true},
		{sent(errors.New(lookalike)), lookalike, false},
		// Older workers send only the text.
		{`{"parcel": 3, "failure": "` + lookalike + `"}`, lookalike, true},
		{`{"parcel": 3, "failure": "no node ` + lookalike + `"}`, "no node " + lookalike, false},
	} {
		var e event
		succeeds(t, json.Unmarshal([]byte(c.message), &e))
		if err := e.err(); err.Error() != c.text || isPanic(err) != c.panicked {
			t.Errorf("%s gives %#v", c.message, err)
		}
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	startWorker(t, workerRole{URL: s.url, Fault: "panic"})

	err := s.ask(t.Context())()
	failsWith(t, err, "parcel 4 of 20 failed on the cluster: the kernel has a bug")
	if !isPanic(err) {
		t.Errorf("%v is no PanicError", err)
	}
}
