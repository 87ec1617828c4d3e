package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/replay"
	"github.com/perron-graph/perron/store"
)

func (a *app) replayCommand() *cobra.Command {
	var every, window period
	var call string
	var top int
	var scratch bool
	cmd := &cobra.Command{
		Use:   "replay FILE --every PERIOD [--window PERIOD] --run 'PROC name=value...'",
		Short: "Feed a timestamped file to the store in time order, ranking after each step",
		Long: `Feed a file of timestamped edges to the store in time order, one commit a step, and
print the ranking after each with who rose and who fell. The file may be in any order.

A PERIOD is a number with s, m, h, d or w, or a bare number in the file's own unit.
In --run, a value with spaces goes in quotes: 'degree where="weight > 2"'.
JSON output is one object a line, for each step. If the procedure fails at some steps,
the others still run, and the exit status is 1.`,
		Example: "  perron replay messages.txt --every 1d --window 30d --run 'pagerank damping=0.9'",
		Args:    argumentCount(1, 1),
	}
	cmd.Flags().Var(&every, "every", "the length of a step")
	cmd.Flags().Var(&window, "window", "remove an edge this long after it was last seen (default never)")
	cmd.Flags().StringVar(&call, "run", "", "the procedure to call after each step, with its arguments")
	cmd.Flags().IntVar(&top, "top", 10, "print this many rows a step; 0 prints all")
	cmd.Flags().BoolVar(&scratch, "scratch", false, "replay in memory, and leave the store alone")
	load := addLoadFlags(cmd)
	load.addSync(cmd, "replace the edges that the predicate has")
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		if every == 0 || strings.TrimSpace(call) == "" || top < 0 {
			return usage("replay needs --every and --run, as in --every 1d --run pagerank; --top cannot be negative")
		}
		request, files, err := parseCall(ctx, callWords(call))
		if err != nil {
			return err
		}
		if len(files) > 0 {
			return usage("in --run, expected name=value but found %q; a value with spaces goes in quotes", files[0])
		}
		request.Top = top
		request.Observer = a.observer()
		timeline, err := a.readTimeline(ctx, args[0], load)
		if err != nil {
			return err
		}
		printer := &stepPrinter{app: a, timeline: timeline}
		printer.warnOfTimeline()
		defer printer.warnOfTimeline() // Even if the first step is interrupted after its commit.
		run := func(s *store.Store) error {
			opts := replay.Options{Every: float64(every), Window: float64(window), Request: request}
			return replay.Run(ctx, s, procedures.New(s, a.engineOptions()), timeline, opts, printer.print)
		}
		if scratch {
			return withScratchStore(ctx, run)
		}
		err = a.withStore(ctx, true, run)
		if errors.Is(err, ingest.ErrOccupied) {
			const advice = "--scratch replays in memory, --predicate beside them, and --sync in their place"
			return fmt.Errorf("%w; %s", err, advice)
		}
		return err
	})
	return cmd
}

func (a *app) readTimeline(ctx context.Context, path string, load *loadFlags) (*ingest.Timeline, error) {
	opts, err := load.options(a)
	if err != nil {
		return nil, err
	}
	return ingest.ReadTimeline(ctx, a.input(path), opts)
}

// A period is a flag such as 30d, in seconds.
type period float64

var periodUnits = map[string]float64{"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}

func (p *period) String() string { return procedures.Float(float64(*p)).String() }
func (*period) Type() string     { return "period" }

func (p *period) Set(text string) error {
	number := strings.TrimRight(text, "smhdw")
	unit, known := periodUnits[text[len(number):]]
	x, ok := store.Text(number).Number()
	if !known || !ok || x <= 0 {
		return errors.New("expected a length of time above zero, such as 90s, 15m, 12h, 1d or 2w")
	}
	*p = period(x * unit)
	return nil
}

type stepPrinter struct {
	*app
	timeline *ingest.Timeline
	warned   int      // How many of its warnings are out.
	columns  []string // Of the CSV, once its header is out.
}

// warnOfTimeline prints the warnings that are new. Any step may add some.
func (p *stepPrinter) warnOfTimeline() {
	p.status.warn(p.timeline.Warnings[p.warned:])
	p.warned = len(p.timeline.Warnings)
}

// stepJSON is a result, with what the step adds.
type stepJSON struct {
	Time    float64         `json:"time"`
	Added   int64           `json:"added"`
	Removed int64           `json:"removed"`
	Dropped []string        `json:"dropped"`
	Rows    json.RawMessage `json:"rows"`
	Meta    procedures.Meta `json:"meta"`
}

func (p *stepPrinter) print(step replay.Step) error {
	p.warnOfTimeline()
	if step.Err != nil {
		p.status.say("warning: no result up to %s: %v", formatTime(step.Until), step.Err)
		return nil
	}
	r := step.Result
	p.status.warn(r.Meta.Warnings)
	switch p.format {
	case "json":
		return printJSON(p.app, stepJSON{
			Time:    step.Until,
			Added:   step.Changes.Added,
			Removed: step.Changes.Removed,
			Dropped: step.Dropped,
			Rows:    r.RowsJSON(),
			Meta:    r.Meta,
		})
	case "csv":
		return p.printCSV(step)
	}
	return p.printTable(step)
}

func (p *stepPrinter) printTable(step replay.Step) error {
	r := step.Result
	for _, row := range r.Rows {
		row[len(row)-1] = describeMove(row[len(row)-1])
	}
	nodes := plural(int64(r.Meta.Nodes), "node")
	edges := plural(int64(r.Meta.Edges), "edge")
	heading := fmt.Sprintf("up to %s: %s, %s (+%d -%d), %s",
		formatTime(step.Until), nodes, edges, step.Changes.Added, step.Changes.Removed, r.Meta.Mode)
	var footer string
	if len(step.Dropped) > 0 {
		footer = "fell out: " + printable(strings.Join(step.Dropped, ", ")) + "\n"
	}
	return errors.Join(p.printText("%s\n", heading), p.printRows(r.Columns, r.Rows), p.printText("%s\n", footer))
}

// printCSV keeps to the first step's columns, although a later step's rows may gain a label.
func (p *stepPrinter) printCSV(step replay.Step) error {
	var rows []row
	if p.columns == nil {
		p.columns = step.Result.Columns
		header := append([]string{"time"}, p.columns...)
		rows = append(rows, textRow(header...))
	}
	for _, cells := range step.Result.Rows {
		line := append(make(row, 0, len(p.columns)+1), procedures.Float(step.Until))
		for _, name := range p.columns {
			var cell procedures.Value
			i := slices.Index(step.Result.Columns, name)
			if i >= 0 {
				cell = cells[i]
			}
			line = append(line, cell)
		}
		rows = append(rows, line)
	}
	return p.printGrid(rows)
}

func describeMove(change procedures.Value) procedures.Value {
	places := change.Int()
	switch {
	case change.IsNull():
		return procedures.Text("new")
	case places > 0:
		return procedures.Text(fmt.Sprint("up ", places))
	case places < 0:
		return procedures.Text(fmt.Sprint("down ", -places))
	}
	return procedures.Text("")
}

// formatTime shows a date if the number is a likely Unix time: from 1979 to 2096.
func formatTime(t float64) string {
	if t < 3e8 || t > 4e9 {
		return procedures.Float(t).String()
	}
	return strings.TrimSuffix(time.Unix(int64(t), 0).UTC().Format(time.DateTime), " 00:00:00")
}
