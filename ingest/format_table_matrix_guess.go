package ingest

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// leastSureSquare is the smallest square of numbers that cannot be an edge list without a header.
	leastSureSquare = 5
	// leastDoubtfulSquare is the smallest that is more likely a matrix, if its diagonal is zero.
	leastDoubtfulSquare = 3
)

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
	if sameNames && common == len(m.columns) && common > 0 && (forced || g.isMostlyNumeric()) {
		m.square = true
		if !forced && countsFrom(0, g.heads) && countsFrom(0, m.columns) { // As pandas numbers any table.
			l.doubtMatrix(m)
		}
		return l.useMatrix(g, m, "its rows have the names of its columns"), nil
	}
	square := g.square(l.opts.Header)
	if forced {
		return l.forceMatrix(g, square)
	}

	hasWordsForRows := len(g.heads) > 0 && areWords(g.heads)
	if sameNames && hasWordsForRows && g.isNumeric() && common > 1 && isIndexHeading(g.top.head()) {
		err := l.spelling.badInput("this looks like an adjacency matrix that is cut short, with %d rows "+
			"for %d columns; %s reads it anyway", common, len(m.columns), optFormat.set(matrixFormat))
		return other, l.faultAt(g.top.line, err)
	}
	if square != nil && g.isNumeric() && g.isEven && (square.header == 0 || !l.hasKnownHeadings(g.top)) {
		return l.weighSquare(g, square, other), nil
	}
	looksNamed := (g.isNumeric() && isIndexHeading(g.top.head())) || (mayHaveNames && 2*common > len(m.columns))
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
		l.doubtMatrix(m)
		return l.useMatrix(g, m, "it is a square of numbers")
	case size >= leastDoubtfulSquare && isZero:
		l.warn("this is read as a list of edges, but is a square of numbers with a zero diagonal; "+
			"if it is an adjacency matrix, say %s", optFormat.set(matrixFormat))
		other.reason = "so small a square may be either"
	}
	return other
}

// doubtMatrix warns where a short list of edges may have as many rows as columns by chance:
// the diagonal is not zero, few cells are, and each row starts with a pair of ids of its own.
func (l *layout) doubtMatrix(m *matrix) {
	if len(l.sample) == sampleRows || (m.namedRows && m.header == 0) {
		return
	}
	pairs := map[[2]string]bool{}
	zeros := 0
	for _, row := range l.sampleBelow(m.start - 1) {
		cells := m.cellsOf(row)
		if len(cells) < 2 || wholeNumber(cells[0]) < 0 || wholeNumber(cells[1]) < 0 || pairs[[2]string(cells)] {
			return
		}
		pairs[[2]string(cells)] = true
		for _, cell := range cells {
			if x, _ := looseNumber(cell); x == 0 {
				zeros++
			}
		}
	}
	isDense := 3*zeros < len(m.columns)*len(m.columns)
	if isZero, _ := l.hasZeroDiagonal(m); isDense && !isZero {
		l.warn("this square of numbers is read as an adjacency matrix, though its diagonal is not zero; "+
			"if each row is an edge, name the columns with %s", optColumns)
	}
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
	if err != nil || !g.isNumeric() || !g.isEven || !g.isWhole {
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
