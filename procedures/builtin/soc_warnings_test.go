package builtin

import (
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// socWarns checks that a call, and its cached answer, has just one warning with the text, or none for "".
func socWarns(f *enginetest.Fixture, call, want string) {
	f.T.Helper()
	for range 2 {
		warnings := f.Call(call).Meta.Warnings
		if len(warnings) != min(1, len(want)) || !strings.Contains(strings.Join(warnings, ""), want) {
			f.T.Errorf("%s warns %q, want %q", call, warnings, want)
		}
	}
}

func TestSOCWarnsOfRounding(t *testing.T) {
	f := enginetest.New(t, "0-1:9 1-2:11 2-3:20")
	for _, call := range []string{
		"soc.katz",
		"soc.betweenness weight=weight",
		"soc.reach",
		"soc.route source=0 target=1 weight=weight",
		"soc.place",
		"soc.random_walk",
		"soc.epidemic runs=1",
		"soc.traffic trips=1 weight=weight",
	} {
		call += " energy=weight"
		socWarns(f, call+" capacity=2 energy_unit=10", "energy_unit=10 adds 25% ") // 50 for 40.
		socWarns(f, call+" capacity=10 energy_unit=2", "")                         // 42 for 40 is just 5%.
		socWarns(f, call+" capacity=20", "")
	}
	// An edge beyond the capacity counts in full.
	socWarns(f, "soc.reach energy=weight capacity=1 energy_unit=6", "adds 20% ")
}

func TestSOCWarnsOfWhatIsIgnored(t *testing.T) {
	f := enginetest.New(t, "0>1:1 1>2:1 2>3:1")
	for _, call := range []string{"soc.route source=0 target=2", "soc.betweenness", "soc.traffic trips=5"} {
		socWarns(f, call+" capacity=2 energy=weight", "hops")
		socWarns(f, call+" capacity=2 energy=weight weight=weight", "")
		socWarns(f, call+" capacity=2", "")
	}
	socWarns(f, "soc.traffic trips=5 capacity=2 energy=weight walk=random", "")
	socWarns(f, "soc.place capacity=2 weight=weight", "soc.plan")
}

func TestSOCRandomWalkWarnsWithoutAFeasiblePair(t *testing.T) {
	f := enginetest.New(t, "0>1:2 1>2:2")
	for arguments, want := range map[string]string{
		"source=0 target=2":       "no pair is feasible",
		"source=0 target=0":       "no pair is feasible",
		"energy=weight":           "no pair is feasible",
		"energy=weight samples=9": "no pair that was drawn is feasible",
		"source=0 target=1":       "", // Every score is 0 here too.
	} {
		socWarns(f, "soc.random_walk capacity=1 "+arguments, want)
	}
}
