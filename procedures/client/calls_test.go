package client

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// stopped gets a token whenever a call of "endless" is cancelled.
var stopped = make(chan struct{}, 1)

func init() {
	endless := procedures.Procedure{
		Name:    "endless",
		Summary: "Gets halfway, and waits to be cancelled",
		Columns: []procedures.Column{{Name: "node", Type: procedures.NodeType}},
	}
	procedures.RegisterTable(endless, func(ctx context.Context, c *procedures.Call) (*procedures.Table, error) {
		c.Runner.Report(0.5)
		<-ctx.Done()
		stopped <- struct{}{}
		return nil, ctx.Err()
	})
}

func TestCancellingACallStopsItsJob(t *testing.T) {
	const patience = 20 * time.Second
	tw := newTwins(t)

	for _, arguments := range []procedures.Arguments{nil, {"name": procedures.Text("kept")}} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		r := procedures.Request{Procedure: "endless", Arguments: arguments}
		r.Progress = func(stage string, done float64) {
			if stage == "endless" && done == 0.5 {
				cancel()
			}
		}
		_, err := tw.client.Call(ctx, r)
		cancel()

		// Only a call that names its result may have written.
		if !errors.Is(err, context.Canceled) || errors.Is(err, store.ErrUncertain) != (arguments != nil) {
			t.Errorf("with %v, got %v", arguments, err)
		}
		select {
		case <-stopped:
		case <-time.After(patience):
			t.Fatal("the job is still running")
		}
	}
}

func TestANoticeIsPassedOnOnce(t *testing.T) {
	const running = `{"id": "j", "state": "running", "notice": "this will be slow"}`
	var requests atomic.Int32
	c := serving(t, func(w http.ResponseWriter) {
		body := running
		if requests.Add(1) > 3 {
			body = `{"id": "j", "state": "done", "result": {"rows": []}}`
		}
		answering(http.StatusOK, body)(w)
	})

	var notices []string
	r := procedures.Request{Procedure: "degree"}
	r.Notice = func(message string) { notices = append(notices, message) }
	must(c.Call(t.Context(), r))
	if !slices.Equal(notices, []string{"this will be slow"}) {
		t.Errorf("got %q", notices)
	}
}
