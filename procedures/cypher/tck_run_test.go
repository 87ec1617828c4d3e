package cypher_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

const (
	scenariosInAll   = 2673
	scenariosInScope = 2558
	leastPercent     = 95

	failuresFile = "testdata/tck_failures.txt"
)

// TestTCK has a subtest for each scenario, so -run TestTCK/clauses/match/Match1/3 tries one.
func TestTCK(t *testing.T) {
	scenarios := readScenariosInScope(t)
	listed := readFailures(t, scenarios)

	var tried, passed atomic.Int64
	t.Cleanup(func() {
		t.Logf("%d of %d scenarios pass", passed.Load(), tried.Load())
		if tried.Load() == scenariosInScope && 100*passed.Load() < leastPercent*scenariosInScope {
			t.Errorf("that is under %d%%", leastPercent)
		}
	})
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			tried.Add(1)
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("%s: panic: %v\n%s", s.title, cause, debug.Stack())
				}
			}()

			failure := s.run(t)
			if failure == nil {
				passed.Add(1)
			}
			if err := verdict(failure, listed[s.name]); err != nil {
				t.Errorf("%s: %v", s.title, err)
			} else if failure != nil {
				t.Skipf("it is known to fail: %v", failure)
			}
		})
	}
}

func readScenariosInScope(t *testing.T) []scenario {
	t.Helper()
	scenarios := readScenarios(t)
	all := len(scenarios)
	scenarios = slices.DeleteFunc(scenarios, func(s scenario) bool { return !s.isInScope() })
	if all != scenariosInAll || len(scenarios) != scenariosInScope {
		t.Fatalf(
			"%d of %d scenarios are in scope, want %d of %d",
			len(scenarios),
			all,
			scenariosInScope,
			scenariosInAll,
		)
	}
	return scenarios
}

// readFailures tells, for the name of each scenario, whether it is listed.
func readFailures(t *testing.T, scenarios []scenario) map[string]bool {
	t.Helper()
	listed := map[string]bool{}
	for _, s := range scenarios {
		if _, isTaken := listed[s.name]; isTaken {
			t.Fatalf("two scenarios are called %s", s.name)
		}
		listed[s.name] = false
	}

	text, err := os.ReadFile(failuresFile)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		name, _, _ := strings.Cut(line, "#")
		name = strings.TrimSpace(name)
		if _, exists := listed[name]; exists {
			listed[name] = true
		} else if name != "" {
			t.Errorf("%s lists %s, which is no scenario in scope", failuresFile, name)
		}
	}
	return listed
}

// verdict lets a listed scenario fail, but neither pass nor hang.
func verdict(failure error, isListed bool) error {
	switch {
	case !isListed, errors.Is(failure, context.DeadlineExceeded):
		return failure
	case failure == nil:
		return fmt.Errorf("it passes, so take it out of %s", failuresFile)
	}
	return nil
}

// run returns the first step's failure.
func (s scenario) run(t *testing.T) error {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	graph, err := store.OpenInMemory(ctx)
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := graph.Close(); err != nil {
			t.Error(err)
		}
	}()

	r := &runner{db: cypher.New(graph, procedures.New(graph, procedures.Options{})), parameters: cypher.Map{}}
	for _, st := range s.steps {
		if err := r.take(ctx, st); err != nil {
			return fmt.Errorf("%w\nin:\n%s", err, r.query)
		}
	}
	return nil
}

// A runner takes the steps of one scenario.
type runner struct {
	db         *cypher.Database
	parameters cypher.Map
	query      string // The last one.
	outcome    outcome
}

func (r *runner) take(ctx context.Context, st step) (err error) {
	switch st.text {
	case "an empty graph", "any graph":
		return nil
	case "parameters are:":
		for _, row := range st.table {
			if r.parameters[row[0]], err = parseCell(row[1]); err != nil {
				return err
			}
		}
		return nil
	case "having executed:":
		r.query = st.query
		return execute(ctx, r.db, cypher.Query{Text: st.query}).err
	case "executing query:", "executing control query:":
		r.query = st.query
		r.outcome, err = observe(ctx, r.db, cypher.Query{Text: st.query, Parameters: r.parameters})
		return err
	}
	return r.outcome.judge(st)
}

func execute(ctx context.Context, db *cypher.Database, q cypher.Query) outcome {
	rows, err := db.Run(ctx, q)
	if err != nil {
		return outcome{err: err}
	}
	defer rows.Close()
	result, err := rows.Collect()
	return outcome{result: result, err: err, hasStarted: true}
}

// observe also finds what Check says, and what changes in the graph.
func observe(ctx context.Context, db *cypher.Database, q cypher.Query) (outcome, error) {
	before, err := readState(ctx, db)
	if err != nil {
		return outcome{}, err
	}
	got := execute(ctx, db, q)
	_, got.refusal = cypher.Check(q.Text)
	after, err := readState(ctx, db)
	got.effects = effectsBetween(before, after)
	return got, err
}
