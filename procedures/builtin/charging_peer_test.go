package builtin

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

const (
	massachusettsRoads = "roads/massachusetts-roads.csv"
	massachusettsTrips = "roads/massachusetts-trips.csv"
)

func massachusetts(t *testing.T) *enginetest.Fixture {
	f := enginetest.Load(t, massachusettsRoads, ingest.LoadOptions{})
	trips := []ingest.Input{ingest.File(enginetest.DataPath(t, massachusettsTrips))}
	var opts ingest.LoadOptions
	opts.Predicate = "trip"
	_, err := ingest.Load(t.Context(), f.Store, trips, opts)
	f.Must(err)
	return f
}

func TestPlanMassachusetts(t *testing.T) {
	f := massachusetts(t)
	const call = "soc.plan demand=trip volume=trips energy=miles capacity=40 round_trip=true count="
	for i, best := range []float64{0.6931, 0.7618, 0.8286} {
		r := f.Call(fmt.Sprint(call, i+1))
		hasSummary(f, r, "share", best, 5e-5)
		hasSummary(f, r, "share_before", 0.5549, 5e-5)
	}
	if share := f.Call(call + "6").Meta.Summary["share"].Float(); share < 0.92 {
		t.Errorf("six sites serve %v", share)
	}
}

func recordsOf(f *enginetest.Fixture, path string) [][]string {
	data, err := os.ReadFile(enginetest.DataPath(f.T, path))
	f.Must(err)
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	f.Must(err)
	return records[1:]
}

func TestChargingAgreesWithReference(t *testing.T) {
	folder := enginetest.DataPath(t, "../reference")
	if _, err := os.Stat(filepath.Join(folder, "planning.py")); err != nil {
		t.Skip("there is no reference/planning.py beside PERRON_DATA")
	}
	f, sites := massachusetts(t), []string{"22", "36", "60"}
	var candidates []string
	for v := 1; v <= 74; v += 2 {
		candidates = append(candidates, fmt.Sprint(v))
	}
	var cases []map[string]any
	for _, rules := range []map[string]any{
		{"capacity": 35, "energy": "miles", "round_trip": true, "start_charge": 20},
		{"capacity": 30, "energy": "miles", "weight": "hours", "reserve": 2.5, "detour": 0.1},
		{"capacity": 3, "weight": "miles", "round_trip": true},
	} {
		cases = append(cases, map[string]any{"rules": rules, "sites": sites})
	}
	var answers []struct {
		Best float64
		Rows map[string]struct {
			Shortest, Length float64
			Status           string
		}
	}
	python(t, "testdata/coverage.py", map[string]any{
		"folder":     folder,
		"edges":      recordsOf(f, massachusettsRoads),
		"trips":      recordsOf(f, massachusettsTrips),
		"candidates": candidates,
		"cases":      cases,
	}, &answers)

	for i, c := range cases {
		arguments := " demand=trip volume=trips refill=" + strings.Join(sites, ",")
		for name, value := range c["rules"].(map[string]any) {
			arguments += fmt.Sprint(" ", name, "=", value)
		}
		rows := f.Call("soc.coverage list=all" + arguments).Rows
		if len(rows) != len(answers[i].Rows) {
			t.Fatalf("%s: %d rows, want %d", arguments, len(rows), len(answers[i].Rows))
		}
		for _, row := range rows {
			want := answers[i].Rows[row[0].String()+" "+row[1].String()]
			off := math.Abs(row[3].Float()-want.Shortest) + math.Abs(row[4].Float()-want.Length)
			if off > 1e-9 || row[5].String() != want.Status {
				t.Fatalf("%s: %v, want %v", arguments, row, want)
			}
		}
		plan := f.Call("soc.plan count=2 candidates=" + strings.Join(candidates, ",") + arguments)
		hasSummary(f, plan, "served", answers[i].Best, 1e-6)
	}
}
