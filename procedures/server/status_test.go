package server

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

var storeFailures = map[error]int{
	store.ErrFull: 507, store.ErrUnavailable: 503, store.ErrLocked: 503, store.ErrClosed: 503,
	store.ErrDamaged: 500, store.ErrUncertain: 500,
}

// nextFailure is what the procedure "failing" returns, if it is set.
var nextFailure atomic.Pointer[error]

func init() {
	procedures.RegisterTable(procedures.Procedure{
		Name: "failing", Summary: "Fails as it is told to",
		Columns: []procedures.Column{{Name: "node", Type: procedures.NodeType}},
	}, func(_ context.Context, c *procedures.Call) (*procedures.Table, error) {
		if failure := nextFailure.Load(); failure != nil {
			return nil, *failure
		}
		return c.PerNode(), nil
	})
}

func failWith(t *testing.T, err error) {
	nextFailure.Store(&err)
	t.Cleanup(func() { nextFailure.Store(nil) })
}

func TestAFailureOfTheStoreHasItsStatusInEveryLanguage(t *testing.T) {
	f := newFixture(t, Options{Gizmo: true})
	for failure, status := range storeFailures {
		cause := &fs.PathError{Op: "write", Path: "table", Err: syscall.ENOSPC}
		failWith(t, fmt.Errorf("%w: %w", failure, cause))
		for _, c := range [][2]string{
			{"POST /v1/procedures/failing", ""},
			{"POST /v1/picture", `{"procedure": "failing"}`},
			{"GET /v1/export?format=json&with=failing", ""},
			{"POST /api/v2/query?lang=call", "CALL failing()"},
			{"POST /api/v2/query?lang=gizmo", `try { g.call("failing") } catch (e) {}`},
			{"POST /api/v2/query?lang=graphql", "{ n { <perron:failing> } }"},
			{"POST /api/v2/query?lang=mql", `[{"<perron:failing>": null}]`},
		} {
			f.has(f.expect(status, c[0], c[1]), failure.Error())
		}
	}
}

func TestAPanicInATaskIsTheServersFault(t *testing.T) {
	buggy := func(context.Context, int, int) error { panic("a bug") }
	failWith(t, new(task.Runner).Each(t.Context(), 1, buggy))
	newFixture(t, Options{}).expect(500, "POST /v1/procedures/failing", "")
}

func TestAWriteThatFailsLateSaysWhatBecameOfIt(t *testing.T) {
	f := serve(t, newFixture(t, Options{}).store, Options{Timeout: time.Millisecond})
	commit := func(outcome func() error) error {
		x := &exchange{Server: f.Server, request: httptest.NewRequest(http.MethodPost, "/", nil)}
		return x.commit(func(ctx context.Context) (store.Summary, error) {
			<-ctx.Done()
			return store.Summary{}, outcome()
		})
	}
	expect := func(err error, status int, detail string) {
		t.Helper()
		if p := problemOf(err); p.Status != status || !strings.Contains(p.Detail, detail) {
			t.Errorf("got %d %q, want %d %q", p.Status, p.Detail, status, detail)
		}
	}
	if err := commit(func() error { return nil }); err != nil {
		t.Errorf("a commit was reported as %v", err)
	}
	for failure, status := range storeFailures {
		expect(commit(func() error { return errors.Join(failure, context.DeadlineExceeded) }), status, failure.Error())
	}
	expect(commit(func() error { return store.ErrDamaged }), 500, "nothing was changed")
	expect(commit(func() error { return context.DeadlineExceeded }), 504, "nothing was changed")
	expect(commit(func() error { panic("a bug") }), 500, "may or may not have been committed")
}

func TestAQueryThatFailsAfterNamingSaysSo(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(400, "POST /api/v2/query?lang=call", "CALL degree() RETURN sum(node)")
	refusal := f.expect(500, "POST /api/v2/query?lang=call", "CALL degree({name: 'd'}) RETURN sum(node)")
	f.has(refusal, "may or may not have been committed", "expected a number")
	f.expect(200, "GET /v1/results/d", "")
}

func TestAnUploadWithNowhereToGoIsUnavailable(t *testing.T) {
	f := newFixture(t, Options{})
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	if os.TempDir() != missing {
		t.Skip("this system does not go by TMPDIR")
	}
	f.expect(503, "POST /v1/load", "x y\n")
	f.expect(503, "POST /api/v2/write", "<x> <edge> <y> .")
}

// awaitStatus gives the server's poll time to come round.
func (f *fixture) awaitStatus(status int, line string) {
	f.t.Helper()
	for deadline := time.Now().Add(10 * pollEvery); time.Now().Before(deadline); time.Sleep(pollEvery / 20) {
		response := must(f.open(f.t.Context(), line, ""))
		_ = response.Body.Close()
		if response.StatusCode == status {
			return
		}
	}
	f.expect(status, line, "")
}

func TestANamedResultFollowsTheHealthOfTheStore(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/procedures/failing", `{"name": "all"}`)
	failWith(t, store.ErrUnavailable)
	f.expect(200, "POST /v1/changes", `{"add": [{"node": "z"}]}`)
	f.expect(503, "GET /v1/results/all?version=2", "")
	nextFailure.Store(nil)
	f.awaitStatus(200, "GET /v1/results/all")
	f.has(f.expect(200, "GET /v1/results/all", ""), `"z"`)

	if err := f.store.Close(); err != nil {
		t.Fatal(err)
	}
	f.awaitStatus(503, "GET /v1/results/all")
	f.expect(503, "POST /api/v2/write", "<x> <edge> <y> .")
	f.expect(503, "GET /api/v2/read", "")
}
