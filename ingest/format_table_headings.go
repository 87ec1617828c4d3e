package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// This file makes columns of a header's names, once the header is found.

// columnsUnder reads a row as a header. It reports whether that names an edge's ends, or else a node.
func (l *layout) columnsUnder(header sampleRow) (columns []column, understood bool) {
	if l.declared {
		return columnsFrom(header.fields)
	}
	if edges, _, ok := apocColumns(header.fields); ok {
		return edges, true
	}
	columns, understood = columnsFrom(header.fields)
	if hasRole(columns, roleSource) && understood {
		return columns, true
	}

	// NetworkX and OSMnx name the edges of a multigraph so. Without the key, u and v could be nodes or a velocity.
	u, v := slices.Index(header.fields, "u"), slices.Index(header.fields, "v")
	if u >= 0 && v >= 0 && slices.Contains(header.fields, "key") {
		return withEnds(header.fields, u, v), true
	}

	source, target, areAlike := looseEnds(header.fields)
	if source < 0 || slices.ContainsFunc(header.fields, isNumeral) || slices.ContainsFunc(header.fields, isBulkID) {
		return columns, understood
	}
	// Among lines of prose, some will hold both words.
	if !areAlike && header.line > l.sample[0].line {
		return columns, understood
	}
	// Beside a column of ids, is_source and is_target say something of a node.
	if understood && (!areAlike || !namesNodes(header.fields[source])) {
		return columns, true
	}
	if l.opts.Header != headerYes && !l.headsItsColumns(header, source, target) {
		return columns, understood
	}
	return withEnds(header.fields, source, target), true
}

func namesNodes(heading string) bool {
	isPart := func(word string) bool { return strings.Contains(plainName(heading), word) }
	return slices.ContainsFunc([]string{"id", "node", "vertex", "name", "label", "key", "code"}, isPart)
}

// headsItsColumns tells loose names from a title, which is wider than the rows, and from
// ids such as "opensource" and "target", which come again or have their like below.
func (l *layout) headsItsColumns(header sampleRow, source, target int) bool {
	rows := l.sampleBelow(header.line)
	if len(rows) > 0 && widestOf(rows) <= max(source, target) {
		return false
	}
	for _, row := range rows {
		if len(row.fields) <= max(source, target) || slices.Equal(row.fields, header.fields) {
			continue
		}
		ends := []string{row.fields[source], row.fields[target]}
		again, _, _ := looseEnds(ends)
		if again >= 0 || slices.Contains(ends, header.fields[source]) || slices.Contains(ends, header.fields[target]) {
			return false
		}
	}
	return true
}

// hasUnlikeEnds reports whether the ends were found in names that share no more than "source" and "target".
func (l *layout) hasUnlikeEnds() bool {
	columns, _ := columnsFrom(l.headings)
	source, _, areAlike := looseEnds(l.headings)
	return source >= 0 && !areAlike && !hasRole(columns, roleSource) && l.columns[source].isEnd()
}

// readHeadings makes columns of the header's names, and says how.
func (l *layout) readHeadings() (reason string, err error) {
	names := l.headings
	l.columns, l.understood = l.columnsUnder(sampleRow{line: l.headerEnd, fields: names})
	l.named = true
	if l.understood {
		if !l.declared {
			_, l.nodeColumns, _ = apocColumns(names)
		}
		if l.header == nil {
			l.keepPlacesOfComment()
		}
		return "the header names them", nil
	}

	rows := l.sampleBelow(l.headerEnd)
	isLoose := l.index == 0 && l.opts.Header == "" && len(rows) > 0 && len(names) != len(rows[0].fields)
	switch {
	case isLoose && (len(names) < widestOf(rows) || len(names) > rows[0].width):
		// Words that do not match the columns are only a title.
		l.named, l.header = false, nil
		return "", nil
	case len(names) < l.index+2:
		return "", l.spelling.badInput("an edge needs two columns, but the header has only %s; "+
			"if the first column holds ids, say %s", excerpt(strings.Join(names[l.index:], ",")),
			optColumns.set("id,NAME"))
	case l.index == 0 && isIndexHeading(names[0]) && !l.sign.isSure && !endsAreUnnamed(names):
		return "", l.spelling.badInput("the first column has no name, but repeats a value, so it may be no row index; "+
			"say %s to skip it, or %s", optColumns.set("-,source,target"), optColumns.set("source,target"))
	}
	l.columns = slices.Concat(skippedColumns(l.index), endsFirst(names[l.index:]))
	if len(names) > l.index+2 && (countsFrom(0, names[l.index:]) || slices.Equal(names, stackedHeader)) {
		l.columns[l.index+2].isWeightToo = true
	}
	return "the first two are taken for the ends", nil
}

// keepPlacesOfComment lets columns that a comment names still serve as they would without it.
func (l *layout) keepPlacesOfComment() {
	isWeight := func(c column) bool { return c.name == store.WeightProperty }
	hasTime := slices.ContainsFunc(l.columns, isTimeColumn) || slices.ContainsFunc(l.columns, isDateColumn)
	last := min(len(l.columns), len(headerlessColumns)) - 1
	if l.opts.timed && !hasTime && l.columns[last].role == roleProperty && !isWeight(l.columns[last]) {
		l.columns[last].name = store.TimeProperty
	}
	hasValues := len(l.columns) > 2 && (l.columns[2].role == roleProperty || l.columns[2].role == roleType)
	if hasValues && !slices.ContainsFunc(l.columns, isWeight) {
		l.columns[2].isWeightToo = !l.opts.timed || !isTimeColumn(l.columns[2])
	}
}

func (l *layout) warnOfGuessedEnds() {
	const advice = "; %s says otherwise, and %s reads it as a row"
	asRow := optHeader.set(headerNo)
	switch {
	case l.headerEnd == 0:
	case l.understood && l.header == nil && (!l.columns[0].isEnd() || !l.columns[1].isEnd()):
		l.warn("the comment on line %d is taken for a header; %s says otherwise", l.headerEnd, asRow)
	case l.understood && l.opts.Header == "" && l.hasUnlikeEnds():
		l.warn("line %d is taken for a header, and the names that contain source and target for those"+advice,
			l.headerEnd, optColumns, asRow)
	case l.understood:
	case l.opts.Header == headerYes && l.index == 0 && isIndexHeading(l.headings[0]) && !endsAreUnnamed(l.headings):
		l.warn("the first column has no name, but repeats a value, so it is read as the source; %s skips it",
			optColumns.set("-,source,target"))
	case l.opts.Header == headerYes:
	case l.index > 0:
		l.warn("line %d is taken for a header, and its first two columns for source and target, "+
			"after the row index; %s says otherwise", l.headerEnd, optColumns)
	default:
		l.warn("line %d is taken for a header, and its first two columns for source and target"+advice,
			l.headerEnd, optColumns, asRow)
	}
}
