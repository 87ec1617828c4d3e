package server

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/perron-graph/perron/procedures"
)

func TestCloseAmidRequests(t *testing.T) {
	f := newFixture(t, Options{})
	var started, callers sync.WaitGroup
	for i := range 4 {
		started.Add(1)
		callers.Go(func() {
			for round, refusals := 0, 0; refusals < 20; round++ {
				w := httptest.NewRecorder()
				f.ServeHTTP(
					w,
					httptest.NewRequest(http.MethodPost, "http://localhost/v1/procedures/degree",
						strings.NewReader(fmt.Sprintf(`{"seed": %d}`, i))),
				)
				if w.Code == http.StatusServiceUnavailable {
					refusals++
				} else if w.Code != http.StatusOK || refusals > 0 || round > 10_000 {
					t.Errorf("round %d, after %d refusals: status %d: %s", round, refusals, w.Code, w.Body)
					refusals = 20
				}
				if round == 0 {
					started.Done()
				}
			}
		})
	}
	started.Wait()
	f.Close()
	callers.Wait()
}

func TestAPanicOutsideTheEngineFailsOnlyItsFlight(t *testing.T) {
	f := newFixture(t, Options{MaxCalls: 1})
	buggy := func(context.Context, procedures.Observer) (*outcome, error) { panic("a bug") }
	flight := must(f.join(t.Context(), flightKey{}, func() (work, error) { return work{run: buggy}, nil }))
	<-flight.done
	if p := problemOf(flight.err); p.Status != http.StatusInternalServerError || !strings.Contains(p.Detail, "a bug") {
		t.Errorf("got %+v", p)
	}
	f.expect(200, "POST /v1/procedures/degree", "")
}
