package storetest

import (
	"errors"
	"slices"
	"testing"

	"github.com/perron-graph/perron/cmd/internal/faults"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
)

func (f *fixture) planLossOfPower() plan {
	p := f.plan()
	p.losePower = true
	p.mixes = sweep.Mixes(4/max(1, f.weight), 40)
	return p
}

func TestLossOfPower(t *testing.T) {
	images := sweep.Tally(t, "loss of power", "images")
	eachScenario(t, images, func(t *testing.T, f *fixture) { f.rehearse(t, f.planLossOfPower()) })
}

// What a killed writer had not synced is there for the next to see, and to build on, until the power goes.
func TestKillThenLossOfPower(t *testing.T) {
	images := sweep.Tally(t, "kill, then loss of power", "images")
	eachScenario(t, images, func(t *testing.T, f *fixture) {
		// The most is at stake just before a sync, and in the middle of a write.
		kills := slices.DeleteFunc(sweep.Kills(f.rehearse(t, f.plan()).Calls), func(kill faults.Fault) bool {
			return kill.Kind != faults.Sync && !kill.Short
		})
		for _, kill := range f.share(t, kills, 4) {
			t.Run(kill.String(), func(t *testing.T) { f.newTrial(t).killAndContinue(kill) })
		}
	})
}

func (tr *trial) killAndContinue(kill faults.Fault) {
	first := tr.plan()
	first.fault = &kill
	outcome := tr.run(first)
	reports, err := parseReports(outcome.Stdout)
	tr.must(outcome, err)

	// A user would try the step again. It may now change nothing, and must be kept all the same.
	steps := []step{{Op: addEdges, Name: "continued", Count: 2, Bytes: 3 * kib}, closing}
	interrupted := tr.steps[reports[len(reports)-1].Step]
	if !slices.Contains([]operation{restore, awaitSwitch, closeStore}, interrupted.Op) {
		steps = slices.Insert(steps, 0, interrupted)
	}
	tr.t.Logf("the first writer:\n%s", sweep.Describe(outcome))
	outcome = tr.run(plan{steps: steps, losePower: true, mixes: sweep.Mixes(1, 3)})
	tr.must(outcome, requireSuccess(steps, outcome.Stdout))
}

// Each protection is taken out by ignoring its syncs. A test that still passed would prove nothing.
func TestEachSyncMatters(t *testing.T) {
	runs := sweep.Tally(t, "protections taken out", "runs")
	protections := []struct {
		name     string
		ignored  string
		scenario scenario
	}{
		{"journal", storePath + "/generation-*/journal", smallCommits},
		{"new-journal", storePath + "/generation-*/journal", changeOfFormat},
		{"tables", storePath + "/generation-*/*.sst", fullRewrite},
		{"copied-tables", storePath + "/generation-*/000001.sst", switchWithoutLinks},
		{"manifest", storePath + "/generation-*/MANIFEST", fullRewrite},
		{"draft-of-current", storePath + "/CURRENT.draft", fullRewrite},
		{"generation-folder", storePath + "/generation-*", fullRewrite},
		{"store-folder", storePath, changeOfFormat},
		{"parent", "new/parent", creation},
		{"grandparent", "new", creation},
		{"first-folder-that-existed", ".", creation},
	}
	for _, protection := range protections {
		t.Run(protection.name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, protection.scenario)
			p := f.planLossOfPower()
			p.mixes = 0 // What was synced is enough to show it.
			f.rehearse(t, p)

			p.ignoreSyncs = []string{protection.ignored}
			_, err := f.newTrial(t).attempt(t.Context(), p)
			caught, isImage := errors.AsType[*sweep.ImageError](err)
			if !isImage {
				sweep.Must(t, err)
				t.Fatalf("every image passed with the syncs of %s ignored", protection.ignored)
			}
			t.Logf("caught %v: %.300v", caught.Moment, caught.Err)
			runs.Add(1)
		})
	}
}
