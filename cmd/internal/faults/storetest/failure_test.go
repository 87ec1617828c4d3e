package storetest

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/cmd/internal/faults"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
)

func TestFailedCalls(t *testing.T) { sweepScenarios(t, "failed calls", sweep.Failures, 24) }

func TestKills(t *testing.T) { sweepScenarios(t, "kills", sweep.Kills, 8) }

func sweepScenarios(t *testing.T, name string, list func([]faults.Call) []faults.Fault, few int) {
	runs := sweep.Tally(t, name, "runs")
	images := sweep.Tally(t, "after "+name, "images")
	eachScenario(t, images, func(t *testing.T, f *fixture) {
		calls := f.rehearse(t, f.plan()).Calls
		for _, fault := range f.share(t, list(calls), few) {
			t.Run(fault.String(), func(t *testing.T) {
				tr := f.newTrial(t)
				p := f.plan()
				p.fault = &fault
				outcome := tr.run(p)
				tr.must(outcome, errors.Join(judgeWriter(f.scenario, fault, outcome), tr.checkAftermath()))
				_, struck := outcome.Strikes[fault]
				if !struck { // Threads that race do not make quite the same calls each time.
					t.Skip("the writer did not make that call this time")
				}
				runs.Add(1)
			})
		}
	})
}

// judgeWriter checks how a writer took a fault. What became of its writes is for the model to judge.
func judgeWriter(s scenario, fault faults.Fault, outcome faults.Outcome) error {
	killed := fault.Effect == faults.Kill && outcome.Status == -1
	admitted := s.format1 && badgerCouldNotList(fault, outcome)
	if outcome.Status != 0 && !killed && !admitted {
		return errors.New("the store ended the process")
	}
	reports, err := parseReports(outcome.Stdout)
	if err != nil {
		return err
	}
	before, err := parseReports(outcome.Strikes[fault].Stdout)
	if err != nil {
		return err
	}
	for i, r := range reports {
		underWay := i == len(before) // This line ends the step that the fault fell in.
		switch {
		case r.Status == unclassified:
			return fmt.Errorf("step %d failed with none of the store's errors: %s", r.Step, r.Error)
		case r.failed() && fault.Effect != faults.FailOnward && !underWay:
			return fmt.Errorf("step %d failed, though no call did while it was under way: %s", r.Step, r.Error)
		}
	}
	return nil
}

// badgerCouldNotList recognises the one exit that docs/storage.md admits. Only Badger can open format 1,
// and it calls log.Fatal if it cannot list the folder. The data must hold all the same, as after a kill.
func badgerCouldNotList(fault faults.Fault, outcome faults.Outcome) bool {
	listing := fault.Kind == faults.Open || fault.Kind == faults.List
	atFolder := outcome.Strikes[fault].Path == storePath
	return listing && atFolder && outcome.Status == 1 && strings.Contains(outcome.Stderr, " err: ")
}
