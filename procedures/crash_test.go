package procedures_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

var crashKills = flag.Int("kills", 6, "how many writers TestKilledWriterLosesNothing kills")

const crashFolder = "PERRON_TEST_CRASH_FOLDER"

// A crashHistory says what each version of the store must hold. Every fifth is
// a load that replaces predicate "bulk". The others are batches, which add some
// edges to predicate "edge" and remove those of ten versions ago.
type crashHistory uint64

func (v crashHistory) isLoad() bool { return v%5 == 0 }

func (v crashHistory) edges() (edges [][2]string) {
	rng := rand.New(rand.NewPCG(uint64(v), 0))
	if v.isLoad() {
		for i := range 4000 {
			edges = append(edges, [2]string{strconv.Itoa(i), strconv.Itoa(rng.IntN(4000))})
		}
		return edges
	}
	for i := range 1 + rng.IntN(40) {
		edges = append(edges, [2]string{strconv.Itoa(rng.IntN(4000)), fmt.Sprint("n", v, "-", i)})
	}
	return edges
}

// graph lists each edge with its weight, which is the version that added it.
func (v crashHistory) graph() (lines []string) {
	for earlier := max(v, 10) - 9; earlier <= v; earlier++ {
		if !earlier.isLoad() || v-earlier < 5 {
			for _, e := range earlier.edges() {
				lines = append(lines, fmt.Sprint(e, uint64(earlier)))
			}
		}
	}
	return slices.Sorted(slices.Values(lines))
}

func (v crashHistory) commit(ctx context.Context, s *store.Store) error {
	if v.isLoad() {
		// The notes spread a load over several of Badger's transactions, and keep its compaction busy.
		file, note := bytes.NewBufferString("source,target,weight,note\n"), strings.Repeat("x", 700)
		for _, e := range v.edges() {
			fmt.Fprintf(file, "%s,%s,%d,%s\n", e[0], e[1], v, note)
		}
		_, err := ingest.Load(
			ctx,
			s,
			[]ingest.Input{ingest.Stream("bulk.csv", file)},
			ingest.LoadOptions{Predicate: "bulk", Sync: true},
		)
		return err
	}
	var changes []ingest.Change
	for _, e := range v.edges() {
		changes = append(
			changes,
			ingest.Change{
				Source:     e[0],
				Target:     e[1],
				Properties: []store.Property{{Name: "weight", Value: store.Int(int64(v))}},
			},
		)
	}
	if v > 10 {
		for _, e := range (v - 10).edges() {
			changes = append(changes, ingest.Change{Remove: true, Source: e[0], Target: e[1]})
		}
	}
	_, err := ingest.Commit(ctx, s, changes...)
	return err
}

func crashRanks(ctx context.Context, e *procedures.Engine, more procedures.Arguments) (*procedures.Result, error) {
	args := procedures.Arguments{"tolerance": procedures.Text("1e-10"), "weight": procedures.Text("weight")}
	maps.Copy(args, more)
	return e.Call(ctx, procedures.Request{Procedure: "pagerank", Arguments: args})
}

// writeUntilKilled prints what it is about to do. So each line acknowledges the work of the line before.
func writeUntilKilled(ctx context.Context, dir string) error {
	for began := time.Now(); time.Since(began) < time.Minute; {
		fmt.Println("open 0")
		s, err := store.Open(ctx, dir, store.Options{})
		if err != nil {
			return err
		}
		snapshot, err := s.Snapshot(ctx)
		if err != nil {
			return err
		}
		v, engine := crashHistory(snapshot.Version()), procedures.New(s, procedures.Options{Threads: 1})
		snapshot.Close()
		rng := rand.New(rand.NewPCG(uint64(v), 1))
		for step := range 1 + rng.IntN(25) {
			v++
			fmt.Println(map[bool]string{true: "load", false: "batch"}[v.isLoad()], v)
			if err := v.commit(ctx, s); err != nil {
				return err
			}
			fmt.Println("save", v)
			if _, err := crashRanks(ctx, engine, procedures.Arguments{"name": procedures.Text("rank")}); err != nil {
				return err
			}
			// A save is promised by an engine's first call, and from then on by a checkpoint.
			if step == 0 {
				fmt.Println("saved", v)
			} else if rng.IntN(3) == 0 {
				s.Checkpoint(ctx)
				fmt.Println("saved", v)
			}
		}
		fmt.Println("close", v)
		if err := s.Close(); err != nil {
			return err
		}
		fmt.Println("saved", v)
	}
	return errors.New("nothing killed the writer")
}

// A crashReport is what the writers have acknowledged so far.
type crashReport struct {
	doing            string
	committed, saved uint64
}

func (r *crashReport) read(output string) error {
	for line := range strings.Lines(output) {
		var v uint64
		if _, err := fmt.Sscan(line, &r.doing, &v); err != nil {
			return fmt.Errorf("the writer said:\n%s", output)
		}
		switch r.doing {
		case "save":
			r.committed = v
		case "saved":
			r.saved = v
		}
	}
	return nil
}

func TestKilledWriterLosesNothing(t *testing.T) {
	if dir := os.Getenv(crashFolder); dir != "" {
		t.Fatal(writeUntilKilled(t.Context(), dir))
	}
	rng, during := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	var dir string
	var report crashReport
	for kill := range *crashKills {
		if kill%40 == 0 {
			dir, report = t.TempDir(), crashReport{}
		}
		output := &crashOutput{began: make(chan struct{})}
		writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env, writer.Stdout, writer.Stderr = append(os.Environ(), crashFolder+"="+dir), output, output
		if err := writer.Start(); err != nil {
			t.Fatal(err)
		}
		<-output.began
		// Early moments include opening.
		time.Sleep(time.Duration(math.Pow(rng.Float64(), 2) * float64(1200*time.Millisecond)))
		if err := writer.Process.Kill(); err != nil {
			t.Fatal(err)
		}
		_ = writer.Wait() // Its output tells if it ended by itself.
		if err := report.read(output.text.String()); err != nil {
			t.Fatal(err)
		}
		during[report.doing]++

		// Some recoveries are left to the next writer, which may be killed in the course of one.
		checked := dir
		if kill%3 == 2 {
			checked = t.TempDir()
			if err := os.CopyFS(checked, os.DirFS(dir)); err != nil {
				t.Fatal(err)
			}
		}
		err := report.verify(t.Context(), checked)
		if checked != dir {
			err = errors.Join(err, os.RemoveAll(checked))
		}
		if err != nil {
			t.Fatalf("kill %d, during %s: %v", kill, report.doing, err)
		}
	}
	t.Logf("kills came during %v", during)
}

type crashOutput struct {
	text  strings.Builder
	began chan struct{}
}

func (o *crashOutput) Write(data []byte) (int, error) {
	if o.text.Len() == 0 {
		close(o.began)
	}
	return o.text.Write(data)
}

func (r *crashReport) verify(ctx context.Context, dir string) (err error) {
	s, err := store.Open(ctx, dir, store.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Check(ctx), s.Close()) }()
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	version := snapshot.Version()
	if err := s.Check(ctx); err != nil {
		return err
	}
	if version != r.committed && version != r.committed+1 {
		return fmt.Errorf("version %d was acknowledged, and the store is at %d", r.committed, version)
	}
	r.committed = version
	view, err := snapshot.View(ctx, store.Selection{Weight: "weight"})
	if err != nil {
		return err
	}
	var lines []string
	for _, e := range view.Graph().All() {
		lines = append(lines, fmt.Sprint([2]store.Term{view.Nodes()[e.From], view.Nodes()[e.To]}, e.Weight))
	}
	if want := crashHistory(version).graph(); !slices.Equal(slices.Sorted(slices.Values(lines)), want) {
		return fmt.Errorf("the %d edges of version %d are not the %d that it should have",
			len(lines), version, len(want))
	}
	results, err := s.Results(ctx)
	if err != nil {
		return err
	}
	if r.saved > 0 && (len(results) != 1 || results[0].Version < r.saved) {
		return fmt.Errorf("a save at version %d was acknowledged, and the store has %+v", r.saved, results)
	}
	return nextCallEqualsFresh(ctx, procedures.New(s, procedures.Options{}))
}

func nextCallEqualsFresh(ctx context.Context, e *procedures.Engine) error {
	next, err := crashRanks(ctx, e, nil)
	if err != nil {
		return err
	}
	fresh, err := crashRanks(ctx, e,
		procedures.Arguments{"fresh": procedures.Text("true"), "save": procedures.Text("false")})
	if err != nil {
		return err
	}
	gaps, distance := map[string]float64{}, 0.0
	for sign, result := range map[float64]*procedures.Result{1: next, -1: fresh} {
		for _, row := range result.Rows {
			gaps[row[0].String()] += sign * row[1].Float()
		}
	}
	for _, gap := range gaps {
		distance += math.Abs(gap)
	}
	if !(distance <= 2e-10) || len(next.Meta.Warnings) > 0 {
		return fmt.Errorf("the next call, %+v, is %g from a fresh one", next.Meta, distance)
	}
	return nil
}
