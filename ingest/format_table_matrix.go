package ingest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

const matrixFormat = "matrix"

// readMatrix reads a table that the user says is an adjacency matrix. The guess of its shape knows that by the format.
func readMatrix(p *parser) error {
	if p.bytes.workbook != nil {
		return readWorkbook(p)
	}
	return readTable(p)
}

// A matrix says where the cells of an adjacency matrix are, and what they join.
type matrix struct {
	header    int      // The line of the columns' names, or 0.
	start     int      // The line of the first row of cells.
	columns   []string // Their ids.
	labelled  bool     // A row starts with a field that is no cell.
	namedRows bool     // That field is its id. Otherwise it has the id of the column in its place, or its number.
	square    bool
	emptyRows bool // A line of empty cells is a row.
}

func numbersUpTo(last int) []string {
	ids := make([]string, last)
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	return ids
}

// cellsOf takes any label off a row.
func (m *matrix) cellsOf(row sampleRow) []string {
	if m.labelled && len(row.fields) > 0 {
		return row.fields[1:]
	}
	return row.fields
}

// isGap knows the ways to write that a cell has no value.
func isGap(cell string) bool {
	switch cell {
	case "", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>":
		return true
	}
	return false
}

// isCell includes infinity, so that it is refused as a weight and does not hide the matrix.
func isCell(field string) bool {
	if isSimple(field) || isGap(field) {
		return true
	}
	word := strings.ToLower(field)
	return word == "true" || word == "false" || word == "inf" || isNumeral(field)
}

// A matrixReader turns each cell that is not zero into an edge.
type matrixReader struct {
	*layout
	matrix      *matrix
	left, right string // Prefixes of ids.
	declared    map[string]bool
	seenRows    map[string]bool
	rows        int
	weight      [1]store.Property
}

func (m *matrix) read(l *layout) error {
	r := &matrixReader{layout: l, matrix: m, declared: map[string]bool{}, seenRows: map[string]bool{}}
	if l.opts.TwoMode {
		r.left, r.right = leftSide, rightSide
	}
	l.report.Direction = Directed
	for _, id := range m.columns {
		if err := r.declareColumn(id); err != nil {
			return l.faultAt(max(m.header, 1), err)
		}
	}
	if err := l.eachLine(r.readLine); err != nil {
		return err
	}
	r.warnOfNames()
	return nil
}

func (r *matrixReader) declareColumn(id string) error {
	if err := r.checkText(id, false); err != nil {
		return err
	}
	if id == "" {
		return badInput("a column of the matrix has no name")
	}
	if r.declared[r.right+unguard(id)] {
		return badInput("two columns of the matrix are called %s", excerpt(id))
	}
	return r.declare(r.right + unguard(id))
}

func (r *matrixReader) declare(id string) error {
	if r.declared[id] {
		return nil
	}
	r.declared[id] = true
	return r.node(Node{ID: store.IRI(id)})
}

func (r *matrixReader) readLine(line string) error {
	if r.number < r.matrix.start || r.isMatrixComment(line, r.matrix.columns) {
		return nil
	}
	row := r.splitAhead(r.number, line)
	if row.fault != nil {
		return row.fault
	}
	columns := r.matrix.columns
	if len(row.fields) == 0 && (!r.matrix.emptyRows || row.width < 2 || r.rows >= len(columns)) {
		return nil
	}
	r.rows++

	cells := r.matrix.cellsOf(row)
	written := row.width - (len(row.fields) - len(cells))
	if len(cells) > len(columns) || (written < len(columns) && !r.inWorkbook()) {
		return badInput("the matrix has %d columns, but this row has %d; where there is no edge, write 0",
			len(columns), max(len(cells), min(written, len(columns))))
	}
	source, err := r.idOf(row)
	if err != nil {
		return err
	}
	// A bad row gives no edges, so that it can be skipped whole.
	weights := make([]store.Term, len(cells))
	for i, cell := range cells {
		if weights[i], err = r.weightIn(cell); err != nil {
			return err
		}
	}
	err = r.declare(source)
	for i := 0; i < len(weights) && err == nil; i++ {
		if !weights[i].IsZero() {
			r.weight[0] = store.Property{Name: store.WeightProperty, Value: weights[i]}
			err = r.edge(between(source, r.right+unguard(columns[i]), r.weight[:]))
		}
	}
	return err
}

func (r *matrixReader) idOf(row sampleRow) (string, error) {
	switch {
	case r.matrix.namedRows && row.fields[0] == "":
		return "", badInput("this row of the matrix has no name")
	case r.matrix.namedRows && r.seenRows[row.fields[0]]:
		return "", badInput("two rows of the matrix are called %s", excerpt(row.fields[0]))
	case r.matrix.namedRows:
		r.seenRows[strings.Clone(row.fields[0])] = true
		return r.left + strings.Clone(unguard(row.fields[0])), nil
	case !r.matrix.square:
		return r.left + strconv.Itoa(r.rows), nil
	case r.rows > len(r.matrix.columns):
		return "", badInput("the matrix has more rows than columns")
	}
	return r.left + unguard(r.matrix.columns[r.rows-1]), nil
}

// weightIn returns no weight for a cell that is no edge.
func (r *matrixReader) weightIn(cell string) (store.Term, error) {
	switch {
	case cell == "0" || isGap(cell) || strings.EqualFold(cell, "false"):
		return store.Term{}, nil
	case strings.EqualFold(cell, "true"):
		return store.Int(1), nil
	}
	text, unclear := r.numerals.plain(cell, true)
	if unclear {
		return store.Term{}, r.unclearNumber(store.WeightProperty, text)
	}
	weight, err := ParseWeight(text)
	if weight == store.Int(0) {
		return store.Term{}, err
	}
	return weight, err
}

// warnOfNames notices a margin of totals, and rows and columns that are not quite the same nodes.
func (r *matrixReader) warnOfNames() {
	columns := r.matrix.columns
	if last := len(columns) - 1; last > 0 && slices.Contains(totalWords, plainName(columns[last])) {
		r.warn("the last column of the matrix, %s, is read as a node; if it holds sums, remove it and its row",
			excerpt(columns[last]))
	}
	hasRow := func(id string) bool { return r.seenRows[id] }
	lone := slices.IndexFunc(columns, func(id string) bool { return !hasRow(id) })
	if lone >= 0 && !r.opts.TwoMode && slices.ContainsFunc(columns, hasRow) {
		r.warn("some columns of the matrix have a row of their name, but %s has none; "+
			"if rows and columns are different kinds of node, say %s", excerpt(columns[lone]), optTwoMode)
	}
}

// isMatrixComment spares a row whose name, such as #go, is a column's too.
func (l *layout) isMatrixComment(line string, names []string) bool {
	if !l.isComment(line) {
		return isFence(line)
	}
	return !l.mayBeHashtagRow(line) || !slices.Contains(names, l.splitAhead(0, line).head())
}
