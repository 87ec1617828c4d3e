package replay

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newEngine(t *testing.T) (*store.Store, *procedures.Engine) {
	s, err := store.OpenInMemory(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s, procedures.New(s, procedures.Options{})
}

func TestWindowOverAFileOutOfOrder(t *testing.T) {
	const file = "c d 35\nb a 1\na c 12\na b 11\nc b 25\nc e 30\n"
	s, engine := newEngine(t)
	replay := func() (steps []string, err error) {
		timeline, err := ingest.ReadTimeline(
			t.Context(),
			ingest.Stream("f", strings.NewReader(file)),
			ingest.LoadOptions{Undirected: true, Repeats: store.SumRepeats},
		)
		must(t, err)
		request := procedures.Request{
			Procedure: "degree",
			Arguments: procedures.Arguments{"weight": procedures.Text("weight")},
			Top:       2,
		}
		opts := Options{Every: 10, Window: 20, Request: request}
		err = Run(t.Context(), s, engine, timeline, opts, func(step Step) error {
			steps = append(steps, fmt.Sprint(step.Until, step.Result.Rows, step.Dropped))
			return step.Err
		})
		return steps, err
	}
	steps, err := replay()
	must(t, err)
	want := "10 [[1 a 1 ] [2 b 1 ]] []\n20 [[1 a 3 0] [2 b 2 0]] []\n30 [[1 a 2 0] [2 b 2 0]] []\n40 " +
		"[[1 c 3 2] [2 b 1 0]] [a]"
	if got := strings.Join(steps, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := replay(); !errors.Is(err, ingest.ErrOccupied) {
		t.Errorf("replaying into the same predicate gave %v", err)
	}
}

// TestCollegeMessages checks each step against a fresh run on the window, cut straight from the file.
func TestCollegeMessages(t *testing.T) {
	if os.Getenv("PERRON_DATA") == "" || testing.Short() {
		t.Skip("needs PERRON_DATA, and is slow")
	}
	path := filepath.Join(os.Getenv("PERRON_DATA"), "evolving/CollegeMsg.txt.gz")
	file, err := os.Open(path)
	must(t, err)
	defer func() { _ = file.Close() }()
	text, err := gzip.NewReader(file)
	must(t, err)
	var messages [][3]int
	for lines := bufio.NewScanner(text); lines.Scan(); {
		var m [3]int
		_, err := fmt.Sscan(lines.Text(), &m[0], &m[1], &m[2])
		must(t, err)
		messages = append(messages, m)
	}

	const day = 86400
	for procedure, tolerance := range map[string]float64{"betweenness": 1e-9, "pagerank": 1e-3} {
		timeline, err := ingest.ReadTimeline(t.Context(), ingest.File(path), ingest.LoadOptions{})
		must(t, err)
		s, engine := newEngine(t)
		plain, plainEngine := newEngine(t)
		modes := map[procedures.Mode]int{}
		opts := Options{Every: day, Window: 30 * day, Request: procedures.Request{Procedure: procedure}}
		must(t, Run(t.Context(), s, engine, timeline, opts, func(step Step) error {
			var window strings.Builder
			for _, m := range messages {
				if time := float64(m[2]); time < step.Until && time >= step.Until-30*day {
					fmt.Fprintln(&window, m[0], m[1])
				}
			}
			_, err := ingest.Load(
				t.Context(),
				plain,
				[]ingest.Input{ingest.Stream("window", strings.NewReader(window.String()))},
				ingest.LoadOptions{Sync: true},
			)
			must(t, errors.Join(err, step.Err))
			fresh, err := plainEngine.Call(
				t.Context(),
				procedures.Request{
					Procedure: procedure,
					Arguments: procedures.Arguments{"fresh": procedures.Bool(true)},
				},
			)
			must(t, err)
			got := map[string]float64{}
			for _, row := range step.Result.Rows {
				got[row[1].String()] = row[2].Float()
			}
			for _, row := range fresh.Rows {
				if len(got) != len(fresh.Rows) ||
					math.Abs(got[row[0].String()]-row[1].Float()) > tolerance*fresh.Rows[0][1].Float() {
					return fmt.Errorf("at %v, %s has %v among %d nodes; want %v among %d",
						step.Until, row[0], got[row[0].String()], len(got), row[1], len(fresh.Rows))
				}
			}
			modes[step.Result.Meta.Mode]++
			return nil
		}))
		t.Log(procedure, modes)
		if procedure == "pagerank" && modes[procedures.Resumed] < 150 {
			t.Errorf("modes were %v", modes)
		}
	}
}
