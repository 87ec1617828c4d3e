package ingest

import (
	"math"
	"slices"
	"strings"
)

// maxMatrixBytes bounds the text that is held while the rows are counted.
const maxMatrixBytes = 1 << 30

// A grid is what a look ahead shows of a table that may be a matrix.
type grid struct {
	top    sampleRow
	heads  []string // The first field of each row below the top, other than empty rows.
	widest int      // Of those rows.
	// Rows of empty cells, among the others and after them.
	emptyAmong, emptyAfter int

	cells, others int // Count the fields after the heads.

	hasGaps bool // Some cell is empty.
	isEven  bool // The rows below the top have one width.
	isWhole bool // There are no more rows.
}

// gridTop returns the first row that is no title.
func (l *layout) gridTop() sampleRow {
	for i, row := range l.sample[:min(len(l.sample)-1, maxTitleRows)] {
		isShort := len(row.fields) == 1 || len(row.fields)+1 < len(l.sample[i+1].fields)
		isTitle := isShort && (row.width == 1 || (isWord(row.head()) && !isCell(row.head())))
		if !isTitle {
			return row
		}
	}
	return l.sample[min(len(l.sample)-1, maxTitleRows)]
}

// survey stops at the first sign that the table is no matrix, unless the user says that it is.
func (l *layout) survey(forced bool) (*grid, error) {
	g := &grid{top: l.gridTop(), isEven: true, isWhole: true}
	g.hasGaps = len(g.top.fields) > 0 && slices.Contains(g.top.fields[1:], "")
	width, size, last := 0, 0, g.top.line
	for number, text := range l.linesBelow(g.top.line, math.MaxInt) {
		size += len(text)
		if size > maxMatrixBytes {
			return nil, l.faultAt(number, badInput("a matrix may take up at most %d GiB", maxMatrixBytes>>30))
		}
		if number > last+maxColumns { // No row is in sight.
			g.isWhole = false
			break
		}
		row := l.splitAhead(number, text)
		if l.isMatrixComment(text, g.top.fields) || (len(row.fields) == 0 && row.width < 2) {
			continue
		}
		if len(row.fields) == 0 {
			g.emptyAfter++
			continue
		}
		g.add(row)
		g.isEven = g.isEven && (width == 0 || row.width == width || l.inWorkbook())
		width, last = row.width, number
		isLong := len(g.heads) > max(g.top.width, g.widest) || len(g.heads) > maxColumns
		if isLong || (!g.isNumeric() && !forced && len(g.heads) > sampleRows) {
			g.isWhole = false
			break
		}
	}
	return g, nil
}

func (g *grid) add(row sampleRow) {
	g.heads = append(g.heads, row.head())
	g.emptyAmong += g.emptyAfter
	g.emptyAfter = 0
	g.widest = max(g.widest, len(row.fields))
	g.hasGaps = g.hasGaps || slices.Contains(row.fields, "") || len(row.fields) < len(g.top.fields)
	for _, field := range row.fields[1:] {
		if isCell(field) {
			g.cells++
		} else {
			g.others++
		}
	}
}

// isNumeric reports whether all fields but the top row's and the heads are cells.
func (g *grid) isNumeric() bool { return g.others == 0 }

// isMostlyNumeric lets a stray word in a matrix be reported, and not turn the matrix into a list.
func (g *grid) isMostlyNumeric() bool {
	return g.isNumeric() || (g.cells > 2*g.others && areWords(g.heads))
}

func areWords(fields []string) bool { return !slices.ContainsFunc(fields, isCell) }

func areCells(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return !isCell(field) })
}

func areDistinct(names []string) bool {
	return !slices.Contains(names, "") && len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

// hasRows reports whether so many rows are below the top. Empty ones count only where other cells are empty too.
func (g *grid) hasRows(count int) bool {
	if !g.hasGaps {
		return g.isWhole && len(g.heads) == count
	}
	least := len(g.heads) + g.emptyAmong
	return g.isWhole && least <= count && count <= least+g.emptyAfter
}

// lacksCorner reports whether the header has no field over the rows' names, as in R's write.table.
func (g *grid) lacksCorner() bool { return g.widest == len(g.top.fields)+1 && g.top.head() != "" }

// labelled reads the top as the names of columns, and the heads as those of rows.
func (g *grid) labelled() *matrix {
	m := &matrix{header: g.top.line, start: g.top.line + 1, columns: g.top.fields, labelled: true, namedRows: true}
	if !g.lacksCorner() && len(m.columns) > 0 {
		m.columns = m.columns[1:]
	}
	return m
}

// mayHaveNames is false where the top could as well be the first edge of a list: 0,1,2 / 1,0,5 / 2,1,3.
func (g *grid) mayHaveNames() bool {
	switch {
	case g.widest >= leastSureSquare || g.top.head() == "":
		return true
	case g.lacksCorner():
		return slices.ContainsFunc(g.top.fields, isWord) || strings.ContainsAny(g.top.text[:1], "\" ")
	}
	return isWord(g.top.head()) && len(g.top.fields) > 2
}

// namesInCommon counts the names of columns that are those of rows too.
func (g *grid) namesInCommon() (count int) {
	heads := slices.Sorted(slices.Values(g.heads))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(g.labelled().columns))) {
		if _, found := slices.BinarySearch(heads, name); found {
			count++
		}
	}
	return count
}

// square finds as many rows of cells as there are columns, with or without names on either.
func (g *grid) square(header string) *matrix {
	top := g.top.fields
	underNames := g.labelled()
	hasIndex := (isIndexHeading(g.top.head()) || g.lacksCorner()) && g.widest <= len(underNames.columns)+1
	isIndexed := hasIndex && (countsFrom(0, g.heads) || countsFrom(1, g.heads))
	size := len(g.heads) + 1 // If the top is a row like the others.
	if g.hasGaps {
		size = max(len(top), g.widest)
		if g.hasRows(g.top.width - 1) {
			size = g.top.width
		}
	}
	widest := max(len(top), g.widest)
	allHeads := slices.Concat([]string{g.top.head()}, g.heads)
	hasWords := areWords(allHeads) || countsFrom(0, allHeads) || countsFrom(1, allHeads)

	switch {
	case !g.isWhole || len(top) == 0:
	case header != headerNo && isIndexed && len(g.heads) == len(underNames.columns) && areDistinct(underNames.columns):
		underNames.namedRows, underNames.square = false, true
		return underNames
	case header != headerNo && areDistinct(top) && areCells(g.heads) && g.hasRows(len(top)) && g.widest <= len(top):
		return &matrix{header: g.top.line, start: g.top.line + 1, columns: top, square: true, emptyRows: g.hasGaps}
	case header == headerYes:
	case areCells(top) && areCells(g.heads) && g.hasRows(size-1) && (widest == size || g.hasGaps):
		return &matrix{start: g.top.line, columns: numbersUpTo(size), square: true, emptyRows: g.hasGaps}
	case areCells(top[1:]) && hasWords && areDistinct(allHeads) && widest == len(allHeads)+1:
		return &matrix{start: g.top.line, columns: allHeads, labelled: true, namedRows: true, square: true}
	}
	return nil
}

// oblong reads a table that the user says is a matrix, though its rows are not its columns.
func (g *grid) oblong(header string) *matrix {
	top := g.top.fields
	namedRows := !areCells(g.heads)
	hasNames := !areCells(top[min(1, len(top)):]) || (!namedRows && (g.top.head() == "" || !isCell(g.top.head())))
	hasNames = hasNames || (namedRows && (isIndexHeading(g.top.head()) || g.lacksCorner()))
	switch {
	case header == headerNo || (header == "" && !hasNames):
		m := &matrix{start: g.top.line, labelled: namedRows, namedRows: namedRows}
		m.columns = numbersUpTo(max(len(m.cellsOf(g.top)), g.widest-len(top)+len(m.cellsOf(g.top))))
		return m
	case namedRows || isIndexHeading(g.top.head()) || g.lacksCorner():
		return g.labelled()
	}
	return &matrix{header: g.top.line, start: g.top.line + 1, columns: top}
}
