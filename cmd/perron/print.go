package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

type row = []procedures.Value

func printJSON[T any](a *app, value T) error {
	a.status.clear()
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	if a.toTerminal {
		data = printableJSON(data)
	}
	_, err = a.stdout.Write(append(data, '\n'))
	return err
}

// printableJSON escapes the control characters that JSON allows in a string, and a terminal would act on.
func printableJSON(data []byte) (safe []byte) {
	for _, c := range string(data) {
		if unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) {
			safe = fmt.Appendf(safe, `\u%04x`, c)
		} else {
			safe = utf8.AppendRune(safe, c)
		}
	}
	return safe
}

func (a *app) printText(format string, args ...any) error {
	a.status.clear()
	_, err := fmt.Fprintf(a.stdout, format, args...)
	return err
}

func (a *app) printRows(columns []string, rows []row) error {
	return a.printGrid(append([]row{textRow(columns...)}, rows...))
}

func textRow(texts ...string) row {
	cells := make(row, len(texts))
	for i, text := range texts {
		cells[i] = procedures.Text(text)
	}
	return cells
}

// printGrid prints a table or CSV.
func (a *app) printGrid(rows []row) error {
	a.status.clear()
	out := bufio.NewWriter(a.stdout) // It keeps its first error for Flush.
	if a.format == "csv" {
		a.writeCSV(out, rows)
	} else {
		writeTable(out, rows)
	}
	return out.Flush()
}

func (a *app) writeCSV(out *bufio.Writer, rows []row) {
	w := csv.NewWriter(out)
	var fields []string
	for _, r := range rows {
		fields = fields[:0]
		for _, v := range r {
			text := ingest.GuardFormula(v.String())
			if a.toTerminal {
				text = printable(text)
			}
			fields = append(fields, text)
		}
		_ = w.Write(fields)
	}
	w.Flush()
}

// maxPadding keeps one long name from pushing every row off the screen.
const maxPadding = 60

// writeTable gives numbers the same decimals all down a column.
func writeTable(out *bufio.Writer, rows []row) {
	columns := make([]tableColumn, len(rows[0]))
	for c := range columns {
		columns[c].cells = formatColumn(rows, c)
		columns[c].isNumeric = slices.ContainsFunc(rows, func(r row) bool { return r[c].IsNumber() })
	}
	writeColumns(out, columns)
}

type tableColumn struct {
	cells     []string
	isNumeric bool
}

// writeColumns aligns numbers on the right.
func writeColumns(out *bufio.Writer, columns []tableColumn) {
	height := 0
	widths := make([]int, len(columns))
	for c, column := range columns {
		height = len(column.cells)
		for _, cell := range column.cells {
			widths[c] = min(maxPadding, max(widths[c], utf8.RuneCountInString(cell)))
		}
	}
	var line strings.Builder
	for r := range height {
		line.Reset()
		for c, column := range columns {
			cell := column.cells[r]
			padding := strings.Repeat(" ", max(0, widths[c]-utf8.RuneCountInString(cell)))
			if column.isNumeric {
				line.WriteString(padding + cell + "  ")
			} else {
				line.WriteString(cell + padding + "  ")
			}
		}
		_, _ = out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}

const tableDecimals = 6

func formatColumn(rows []row, c int) []string {
	decimals := decimalsFor(rows, c)
	cells := make([]string, len(rows))
	for i, r := range rows {
		x := r[c].Float()
		roundsToZero := x != 0 && math.Abs(x) < math.Pow10(-decimals)
		switch {
		case r[c].Type() != procedures.FloatType:
			cells[i] = printable(r[c].String())
		case math.Abs(x) >= 1e15 || roundsToZero:
			cells[i] = strconv.FormatFloat(x, 'e', 2, 64)
		default:
			cells[i] = strconv.FormatFloat(x, 'f', decimals, 64)
		}
	}
	return cells
}

// decimalsFor gives a column of whole numbers none, and one of small numbers more than usual.
func decimalsFor(rows []row, c int) (decimals int) {
	greatest := 0.0
	for _, r := range rows {
		x := r[c].Float()
		if x != math.Trunc(x) {
			decimals = tableDecimals
		}
		greatest = max(greatest, math.Abs(x))
	}
	for scale := greatest; decimals > 0 && scale < 0.1 && decimals < 2*tableDecimals; scale *= 10 {
		decimals++
	}
	return decimals
}

func (a *app) printResult(r *procedures.Result) error {
	a.status.warn(r.Meta.Warnings)
	if a.format == "json" {
		return printJSON(a, r)
	}
	if err := a.printRows(r.Columns, r.Rows); err != nil || a.format != "table" {
		return err
	}
	a.sayHow(r.Meta)
	return nil
}

// sayHow says, below a table, how a call came by it.
func (a *app) sayHow(m procedures.Meta) {
	how := fmt.Sprintf("%s in %v", m.Mode, roundDuration(m.Seconds))
	if m.Reason != "" {
		how += " (" + m.Reason + ")"
	}
	counts := store.Counts{Version: m.Version, Nodes: int64(m.Nodes), Edges: int64(m.Edges)}
	a.status.say("%s: %s; %s", m.Procedure, how, describeCounts(counts))
	for _, name := range slices.Sorted(maps.Keys(m.Summary)) {
		a.status.say("%s: %s", name, m.Summary[name])
	}
	for _, note := range m.Notes {
		a.status.say("note: %s", note)
	}
}

// roundDuration keeps three digits.
func roundDuration(seconds float64) time.Duration {
	d := time.Duration(seconds * float64(time.Second))
	digits := len(strconv.FormatInt(int64(d), 10))
	return d.Round(time.Duration(math.Pow10(digits - 3)))
}

func describeCounts(c store.Counts) string {
	return fmt.Sprintf("version %d, %s, %s", c.Version, plural(c.Nodes, "node"), plural(c.Edges, "edge"))
}

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
