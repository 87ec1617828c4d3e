package main

import (
	"slices"
	"testing"
)

const passingSweep = `=== RUN   TestKills
=== RUN   TestKills/load
=== RUN   TestKills/load/write_3
    failure_test.go:30: the writer did not make that call this time
=== NAME  TestKills
    sweep.go:114: faults: after kills: 5120 images
    sweep.go:114: faults: commands, kills: 2 runs
--- PASS: TestKills (1.20s)
    --- PASS: TestKills/load (1.10s)
        --- PASS: TestKills/load/write_1 (0.40s)
        --- PASS: TestKills/load/sync_a/b.log (0.40s)
        --- SKIP: TestKills/load/write_3 (0.30s)
=== RUN   TestPlain
--- PASS: TestPlain (0.10s)
`

func TestReadSweep(t *testing.T) {
	got, err := readSweep(passingSweep)
	if err != nil {
		t.Fatal(err)
	}
	want := []tally{
		{"after kills", 5120, "images"},
		{"commands, kills", 2, "runs"},
		{"passed", 3, "cases"},
		{"skipped", 1, "cases"},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSweepThatProvesNothingFails(t *testing.T) {
	const everySubtestSkipped = `--- PASS: TestPower (0.00s)
    --- PASS: TestPower/load (0.00s)
        --- SKIP: TestPower/load/sync_1 (0.00s)
    --- SKIP: TestPower/add (0.00s)
`
	for _, c := range []struct{ name, log, fault string }{
		{"failed", passingSweep + "--- FAIL: TestPower (0.50s)\n", "TestPower failed"},
		{"skipped", passingSweep + "--- SKIP: TestPower (0.00s)\n", "TestPower was skipped whole"},
		{"every subtest skipped", passingSweep + everySubtestSkipped, "TestPower was skipped whole"},
		{"nothing matched", "testing: warning: no tests to run\nPASS\n", "no test ran"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := readSweep(c.log)
			expectError(t, err, c.fault)
		})
	}
}

func TestFaultsRunOnlyWhenNamed(t *testing.T) {
	byDefault, err := chooseSuites(nil)
	if err != nil || slices.Contains(byDefault, "faults") || len(byDefault) != len(suites)-1 {
		t.Errorf("by default: %v, %v", byDefault, err)
	}
	named, err := chooseSuites([]string{"faults"})
	if err != nil || !slices.Equal(named, []string{"faults"}) {
		t.Errorf("named: %v, %v", named, err)
	}
}
