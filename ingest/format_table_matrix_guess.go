package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// leastSureSquare is the smallest square of numbers that cannot be an edge list without a header.
	leastSureSquare = 5
	// leastDoubtfulSquare is the smallest that is more likely a matrix, if its diagonal is zero.
	leastDoubtfulSquare = 3
	// maxMatrixBytes bounds the text that is held while the rows are counted.
	maxMatrixBytes = 1 << 30
)

// A grid is what a look ahead shows of a table that may be a matrix.
type grid struct {
	top    sampleRow
	heads  []string // The first field of each row below the top, other than empty rows.
	widest int      // Of those rows.
	// Rows of empty cells, among the others and after them.
	emptyAmong, emptyAfter int

	hasGaps bool // Some cell is empty.
	isEven  bool // The rows below the top have one width.
	// numeric says that all fields but the top row's and the heads are cells.
	numeric bool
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
	g := &grid{top: l.gridTop(), isEven: true, numeric: true, isWhole: true}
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
		if isLong || (!g.numeric && !forced && len(g.heads) > sampleRows) {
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
	g.numeric = g.numeric && areCells(row.fields[1:])
}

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

// namesInCommon counts the rows whose names are those of columns.
func (g *grid) namesInCommon() (count int) {
	columns := slices.Sorted(slices.Values(g.labelled().columns))
	for _, head := range g.heads {
		if _, found := slices.BinarySearch(columns, head); found {
			count++
		}
	}
	return count
}

// square finds as many rows of cells as there are columns, with or without names on either.
func (g *grid) square(header string) *matrix {
	top := g.top.fields
	underNames := g.labelled()
	isIndexed := (isIndexHeading(g.top.head()) || g.lacksCorner()) && (countsFrom(0, g.heads) || countsFrom(1, g.heads))
	size := len(g.heads) + 1 // If the top is a row like the others.
	if g.hasGaps {
		size = max(len(top), g.widest)
		if g.hasRows(g.top.width - 1) {
			size = g.top.width
		}
	}
	widest := max(len(top), g.widest)
	allHeads := slices.Concat([]string{g.top.head()}, g.heads)
	hasWords := !slices.ContainsFunc(allHeads, isCell) || countsFrom(0, allHeads) || countsFrom(1, allHeads)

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

// hasZeroDiagonal also reports whether every cell of it is empty.
func (l *layout) hasZeroDiagonal(m *matrix) (isZero, isEmpty bool) {
	i := 0
	isEmpty = true
	for row := range l.rowsBelow(m.start - 1) {
		if cells := m.cellsOf(row); i < len(cells) && cells[i] != "" {
			x, isNumber := looseNumber(cells[i])
			if strings.EqualFold(cells[i], "true") || (isNumber && x != 0) {
				return false, false
			}
			isEmpty = false
		}
		i++
	}
	return true, isEmpty
}

// hasKnownHeadings reports whether names say what their columns hold, and so are no nodes.
func (l *layout) hasKnownHeadings(header sampleRow) bool {
	_, understood := l.columnsUnder(header)
	isKnown := func(name string) bool {
		return slices.Contains([]string{"weight", "time", "timestamp"}, plainName(name))
	}
	areIDs := len(header.fields) > 1 && areDifferentKinds(header.fields[0], header.fields[1])
	return understood || areIDs || slices.ContainsFunc(header.fields, isKnown)
}

// guessMatrix returns the other verdict if the table is none.
func (l *layout) guessMatrix(other verdict) (verdict, error) {
	forced := l.report.Format == matrixFormat
	if len(l.sample) == 0 {
		return other, nil
	}
	g, err := l.survey(forced)
	if err != nil {
		return other, err
	}

	m := g.labelled()
	common := g.namesInCommon()
	mayHaveNames := l.opts.Header == headerYes || (l.opts.Header == "" && g.mayHaveNames())
	sameNames := mayHaveNames && g.isWhole && common == len(g.heads) && areDistinct(g.heads) && areDistinct(m.columns)
	sameNames = sameNames && (g.widest <= len(m.columns)+1 || isWord(g.heads[0]))
	if sameNames && common == len(m.columns) && common > 0 && (g.numeric || forced) {
		m.square = true
		return l.useMatrix(g, m, "its rows have the names of its columns"), nil
	}
	square := g.square(l.opts.Header)
	if forced {
		return l.forceMatrix(g, square)
	}

	hasWordsForRows := len(g.heads) > 0 && !slices.ContainsFunc(g.heads, isCell)
	if sameNames && hasWordsForRows && g.numeric && common > 1 && isIndexHeading(g.top.head()) {
		err := l.spelling.badInput("this looks like an adjacency matrix that is cut short, with %d rows "+
			"for %d columns; %s reads it anyway", common, len(m.columns), optFormat.set(matrixFormat))
		return other, l.faultAt(g.top.line, err)
	}
	if square != nil && g.numeric && g.isEven && (square.header == 0 || !l.hasKnownHeadings(g.top)) {
		return l.weighSquare(g, square, other), nil
	}
	looksNamed := (g.numeric && isIndexHeading(g.top.head())) || (mayHaveNames && 2*common > len(m.columns))
	if hasWordsForRows && looksNamed && len(m.columns) > 1 && !l.hasKnownHeadings(g.top) {
		l.warn("this is read as a list of edges, but may be a matrix; if it is, say %s, "+
			"with %s if its rows and columns are different kinds of node", optFormat.set(matrixFormat), optTwoMode)
		other.reason = "it is not a table of numbers whose rows have the names of its columns"
	}
	return other, nil
}

// weighSquare decides by its size whether a square of numbers is a matrix.
func (l *layout) weighSquare(g *grid, m *matrix, other verdict) verdict {
	size := len(m.columns)
	isZero, isEmpty := l.hasZeroDiagonal(m)
	switch {
	case m.header == 0 && g.top.head() == "" && !isEmpty: // The top is a header over a row index.
	case size >= leastSureSquare:
		return l.useMatrix(g, m, "it is a square of numbers")
	case size >= leastDoubtfulSquare && isZero:
		l.warn("this is read as a list of edges, but is a square of numbers with a zero diagonal; "+
			"if it is an adjacency matrix, say %s", optFormat.set(matrixFormat))
		other.reason = "so small a square may be either"
	}
	return other
}

// isMisnamedMatrix reports whether a file named as an adjacency list is an adjacency matrix. No list
// starts two lines with one node, or has a first line that names all the others with numbers after them.
func isMisnamedMatrix(p *parser) bool {
	l := &layout{parser: p, sample: sampleOf(p)}
	l.delimiter = detectDelimiter(l.sample, "")
	if len(l.sample) < leastDoubtfulSquare || l.splitSample() != nil {
		return false
	}
	g, err := l.survey(false)
	if err != nil || !g.numeric || !g.isEven || !g.isWhole {
		return false
	}
	if !areCells(g.heads) {
		return g.namesInCommon() == len(g.heads) && len(g.heads) == len(g.labelled().columns)
	}
	heads := slices.Concat([]string{g.top.head()}, g.heads)
	isFraction := func(head string) bool { return strings.Contains(head, ".") }
	return g.square(headerNo) != nil && (!areDistinct(heads) || slices.ContainsFunc(heads, isFraction))
}

func (l *layout) forceMatrix(g *grid, m *matrix) (verdict, error) {
	// Between two kinds of node, a row's number is its id.
	if m != nil && m.labelled && l.opts.TwoMode {
		m.namedRows = true
	}
	if m != nil {
		return l.useMatrix(g, m, wasGiven), nil
	}
	m = g.oblong(l.opts.Header)
	if (m.header == 0 || !m.namedRows) && !l.opts.TwoMode {
		err := l.spelling.badInput("the matrix has %d columns, and not as many rows; "+
			"if they are different kinds of node, say %s", len(m.columns), optTwoMode)
		return verdict{}, l.faultAt(g.top.line, err)
	}
	return l.useMatrix(g, m, wasGiven), nil
}

func (l *layout) useMatrix(g *grid, m *matrix, reason string) verdict {
	l.otherShape, l.headerEnd = m.read, m.header
	l.titled = g.top.line > l.sample[0].line
	if !l.inWorkbook() {
		l.report.Format = matrixFormat
	}
	// The cells show the decimal mark, as a column of weights would.
	l.columns = slices.Repeat([]column{{}}, l.margin+len(m.columns)+1)
	if m.labelled {
		l.columns[l.margin].role = roleSkipped
	}
	return verdict{fmt.Sprintf("an adjacency matrix of %d columns", len(m.columns)), reason}
}
