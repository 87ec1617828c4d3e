package storetest

import (
	"slices"

	"github.com/perron-graph/perron/cmd/internal/faults"
)

// storePath leads from the disk's folder to the store. Neither parent exists before the store does.
const storePath = "new/parent/db"

// A scenario is a part of a store's life.
type scenario struct {
	name    string
	format1 bool   // It starts from the fixture.
	setup   []step // Done once, by another process, and synced.
	steps   []step
	always  []faults.Fault
	delay   func(call faults.Call, stdout string) bool
	weight  int // About how many times as long as the smallest it takes, if that is more than once.

	// What the steps must do when nothing fails, or else they no longer test what the name says.
	switches int
	links    bool
	shrinks  bool
}

var (
	closing = step{Op: closeStore}

	// The table is too large to merge with the journal, which is just too long to close with.
	tableOfEdges  = step{Op: addEdges, Name: "old", Count: 200, Bytes: 100}
	tableOfResult = step{Op: saveResult, Name: "bulk", Bytes: 2 * mib}
	filledTable   = []step{tableOfEdges, tableOfResult, closing}
	longJournal   = []step{small(0), {Op: saveResult, Name: "new", Bytes: 520 * kib, Salt: 1}, small(1), closing}
)

// small returns a commit that spans pages, and so can be torn.
func small(number int) step {
	return step{Op: addEdges, Name: "small", First: 3 * number, Count: 3, Bytes: 2 * kib, Salt: uint64(number)}
}

var (
	creation = scenario{
		name:     "creation",
		steps:    []step{small(0), small(1), closing},
		switches: 1,
	}
	smallCommits = scenario{
		name:  "small-commits",
		setup: []step{small(0), closing},
		steps: []step{
			small(1),
			{Op: addEdges, Name: "other", Count: 1},
			{Op: removeEdges, Name: "small", First: 1, Count: 3},
			{Op: addEdges, Name: "small", Count: 2, Bytes: 100, Salt: 9},
			{Op: loadEdges, Name: "small", First: 1, Count: 20, Bytes: kib},
			closing,
		},
	}
	savedResults = scenario{
		name:  "saved-results",
		setup: []step{small(0), {Op: saveResult, Name: "first", Bytes: 10 * kib}, closing},
		steps: []step{
			{Op: saveResult, Name: "second", Bytes: 100 * kib, Salt: 1},
			small(1),
			{Op: saveResult, Name: "second", Bytes: 30 * kib, Salt: 2},
			{Op: dropResult, Name: "first"},
			closing,
		},
	}
	largeLoad = scenario{
		name:     "large-load",
		setup:    []step{small(0), closing},
		steps:    []step{small(1), {Op: loadEdges, Name: "large", Count: 1100, Bytes: 4 * kib}, small(2), closing},
		weight:   3,
		switches: 1,
	}
	backgroundSwitch = scenario{
		name:  "background-switch",
		setup: nearlyFullJournal(),
		steps: []step{
			{Op: saveResult, Name: "rewritten", Bytes: 900 * kib},
			small(1),
			small(2),
			small(3),
			{Op: awaitSwitch, Name: "generation-000001"},
			small(4),
			closing,
		},
		delay:    delayGenerationUntilStep(3),
		weight:   4,
		switches: 1,
	}
	switchAtClose = scenario{
		name:     "switch-at-close",
		setup:    filledTable,
		steps:    longJournal,
		weight:   2,
		switches: 1,
		links:    true,
	}
	switchWithoutLinks = scenario{
		name:     "switch-without-links",
		setup:    filledTable,
		steps:    longJournal,
		always:   []faults.Fault{{Kind: faults.Link, N: 1, Effect: faults.FailOnward}},
		weight:   2,
		switches: 1,
		links:    true,
	}
	fullRewrite = scenario{
		name:     "full-rewrite",
		setup:    filledTable,
		steps:    []step{{Op: dropResult, Name: "bulk"}, small(0), closing},
		weight:   2,
		switches: 1,
		shrinks:  true,
	}
	changeOfFormat = scenario{
		name:     "change-of-format",
		format1:  true,
		steps:    []step{small(0), small(1), closing},
		weight:   2,
		switches: 1,
	}
	restoring = scenario{
		name:     "restore",
		steps:    []step{{Op: restore}, small(0), closing},
		weight:   2,
		switches: 2,
	}

	scenarios = []scenario{
		creation, smallCommits, savedResults, largeLoad, backgroundSwitch,
		switchAtClose, switchWithoutLinks, fullRewrite, changeOfFormat, restoring,
	}
)

// nearlyFullJournal leaves 15.8 MiB in the journal, because it does not close the store.
func nearlyFullJournal() []step {
	steps := []step{small(0)}
	for i := range 18 {
		steps = append(steps, step{Op: saveResult, Name: "rewritten", Bytes: 895 * kib, Salt: uint64(100 + i)})
	}
	return steps
}

// delayGenerationUntilStep makes sure that the commits before that step come while a generation is being built.
func delayGenerationUntilStep(number int) func(faults.Call, string) bool {
	return func(call faults.Call, stdout string) bool {
		if call.Kind != faults.Mkdir {
			return false
		}
		reports, err := parseReports(stdout)
		return err == nil && !slices.Contains(reports, report{Step: number, Status: begun})
	}
}
