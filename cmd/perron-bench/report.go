package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

func printHeader(columns ...string) {
	fmt.Println()
	printRow(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// figure writes three digits.
func figure(x float64) string {
	decimals := 0
	if x != 0 {
		decimals = max(0, 2-int(math.Floor(math.Log10(math.Abs(x)))))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func duration(seconds float64) string {
	if seconds < 1 {
		return figure(1000*seconds) + " ms"
	}
	return figure(seconds) + " s"
}

func times(ratio float64) string { return figure(ratio) + "x" }

// atLeast writes a ratio beside its target.
func atLeast(ratio, target float64) string {
	return verdict(times(ratio), fmt.Sprintf("%gx", target), ratio >= target)
}

// atMost writes a ratio beside its limit.
func atMost(ratio, limit float64) string {
	return verdict(times(ratio), fmt.Sprintf("at most %gx", limit), ratio <= limit)
}

func verdict(measured, target string, met bool) string {
	if !met {
		return fmt.Sprintf("**%s (missed: %s)**", measured, target)
	}
	return fmt.Sprintf("%s (%s)", measured, target)
}

// limit writes a target for a figure that stands in another column.
func limit(target string, met bool) string {
	if !met {
		return "**(missed: " + target + ")**"
	}
	return "(" + target + ")"
}

// A table is printed once it is whole, so that a suite can fill several at a time.
type table struct {
	columns []string
	rows    [][]string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) print() {
	if len(t.rows) == 0 {
		return
	}
	printHeader(t.columns...)
	for _, row := range t.rows {
		printRow(row...)
	}
}

// printGrouped brings together the rows of each kind of work, in the order in which the kinds first came.
func printGrouped(tables ...*table) {
	for _, t := range tables {
		asMeasured := slices.Clone(t.rows)
		first := func(row []string) int {
			return slices.IndexFunc(asMeasured, func(other []string) bool { return other[0] == row[0] })
		}
		slices.SortStableFunc(t.rows, func(a, b []string) int { return first(a) - first(b) })
		t.print()
	}
}

func code(text string) string { return "`" + text + "`" }

func outOf(count, all int) string { return fmt.Sprintf("%d of %d", count, all) }

// durationIf leaves the cell empty for what was not measured.
func durationIf(seconds float64) string {
	if seconds == 0 {
		return ""
	}
	return duration(seconds)
}

// timesIf leaves the cell empty unless both were measured.
func timesIf(seconds, against float64) string {
	if seconds == 0 || against == 0 {
		return ""
	}
	return times(seconds / against)
}

func medianAndMean(seconds []float64) string {
	return duration(median(seconds)) + ", " + duration(mean(seconds))
}
