package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// faultsSuite runs only when it is named, since it is long and times nothing.
const faultsSuite = "faults"

func init() { suites[faultsSuite] = benchFaults }

func benchFaults(ctx context.Context, b *bench) error {
	root, err := repository(ctx)
	if err != nil {
		return err
	}

	printHeader("Sweep", "What", "Count", "Unit")
	for _, sweep := range []struct {
		name      string
		arguments []string
	}{
		{"store", []string{"./cmd/internal/faults/storetest", "-every"}},
		{"commands", []string{"./cmd/perron", "-run", "TestFaults", "-every"}},
		{"killed writer", []string{"./procedures", "-run", "KilledWriter", "-kills", "200"}},
	} {
		if !b.wants(sweep.name, "") {
			continue
		}
		tallies, err := runSweep(ctx, root, sweep.arguments)
		if err != nil {
			return fmt.Errorf("%s: %w", sweep.name, err)
		}
		for _, t := range tallies {
			printRow(sweep.name, t.name, strconv.Itoa(t.count), t.unit)
		}
	}
	return nil
}

// runSweep copies the log to standard error if the tests fail, since it says how to repeat them.
func runSweep(ctx context.Context, root string, arguments []string) ([]tally, error) {
	cmd := exec.CommandContext(ctx, "go", slices.Concat([]string{"test", "-v", "-timeout", "60m"}, arguments)...)
	cmd.Dir = root
	log, runErr := cmd.CombinedOutput()
	tallies, readErr := readSweep(string(log))
	if err := errors.Join(runErr, readErr); err != nil {
		fmt.Fprintf(os.Stderr, "%s", log)
		return nil, err
	}
	return tallies, nil
}

type tally struct {
	name  string
	count int
	unit  string
}

var (
	tallyLine   = regexp.MustCompile(`(?m)^\s*\S+\.go:\d+: faults: (.+): (\d+) (\w+)\s*$`)
	outcomeLine = regexp.MustCompile(`(?m)^\s*--- (PASS|FAIL|SKIP): (\S+) \(`)
)

// readSweep returns the counts in the log of "go test -v", and then how many cases passed and were skipped.
func readSweep(log string) ([]tally, error) {
	passed, skipped, err := countCases(log)
	if err != nil {
		return nil, err
	}

	var tallies []tally
	for _, match := range tallyLine.FindAllStringSubmatch(log, -1) {
		count, err := strconv.Atoi(match[2])
		if err != nil {
			return nil, err
		}
		tallies = append(tallies, tally{match[1], count, match[3]})
	}
	return append(tallies, tally{"passed", passed, "cases"}, tally{"skipped", skipped, "cases"}), nil
}

// countCases counts the tests that have no subtests. Go passes a test whose subtests were all skipped; this does not.
func countCases(log string) (passed, skipped int, err error) {
	outcomes := outcomeLine.FindAllStringSubmatch(log, -1)
	if len(outcomes) == 0 {
		return 0, 0, errors.New("no test ran")
	}
	hasSubtests := map[string]bool{}
	for _, match := range outcomes {
		for parent := path.Dir(match[2]); parent != "."; parent = path.Dir(parent) {
			hasSubtests[parent] = true
		}
	}

	var tests []string
	hasPass := map[string]bool{}
	for _, match := range outcomes {
		outcome := match[1]
		name := match[2]
		test, _, _ := strings.Cut(name, "/")
		if name == test {
			tests = append(tests, test)
		}
		switch {
		case outcome == "FAIL":
			return 0, 0, fmt.Errorf("%s failed", name)
		case hasSubtests[name]:
			continue
		case outcome == "SKIP":
			skipped++
		default:
			passed++
			hasPass[test] = true
		}
	}

	for _, test := range tests {
		if !hasPass[test] {
			return 0, 0, fmt.Errorf("%s was skipped whole", test)
		}
	}
	return passed, skipped, nil
}
