package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/perron-graph/perron/store"
)

// A sheetReader writes a sheet as CSV, each cell by its type.
type sheetReader struct {
	parser *parser
	stored *excelize.Rows
	book   *workbookOutline
	sheet  *sheetOutline
	layout *layout // Nil while it is being looked for.

	row                  int
	lines                int // Written so far.
	tall                 []tallRow
	nextTyped, nextMerge int                // In the sheet's outline.
	merged               map[int]mergedText // By column.
	pending              bytes.Buffer
}

// A tallRow takes several lines, since the text of a cell does.
type tallRow struct{ row, firstLine, lastLine int }

type mergedText struct {
	text   string
	bottom int
}

// A lostCell should have a value, and has none.
type lostCell struct {
	column int
	cause  string
}

func (s *sheetReader) Read(p []byte) (int, error) {
	if s.pending.Len() == 0 {
		if err := s.nextRow(); err != nil {
			return 0, err
		}
	}
	return s.pending.Read(p)
}

// nextRow makes one line of CSV pending, or returns io.EOF.
func (s *sheetReader) nextRow() error {
	if !s.stored.Next() {
		return cmp.Or(s.stored.Error(), io.EOF)
	}
	s.row++
	if s.row > excelize.TotalRows {
		return excelize.ErrMaxRows
	}
	cells, err := s.stored.Columns(excelize.Options{RawCellValue: true})
	if err := errors.Join(err, s.parser.ctx.Err()); err != nil {
		return err
	}
	cells, lost := s.applyTypes(cells)
	cells = s.fillMerged(cells)
	if err := s.checkLost(cells, lost); err != nil {
		cells = nil
		if err := s.parser.tolerate(&LineError{s.parser.report.Name, s.lines + 1, err}); err != nil {
			return err
		}
	}

	for _, cell := range cells {
		cell = strings.TrimSpace(cell)
		if strings.ContainsAny(cell, "\r\n") {
			cell = s.unwrap(cell)
		}
		if cell != "" {
			s.pending.WriteString(`"` + strings.ReplaceAll(cell, `"`, `""`) + `"`)
		}
		s.pending.WriteByte(',')
	}
	s.pending.WriteByte('\n')
	firstLine := s.lines + 1
	s.lines += bytes.Count(s.pending.Bytes(), []byte("\n"))
	if s.lines > firstLine {
		s.tall = append(s.tall, tallRow{s.row, firstLine, s.lines})
	}
	return s.parser.bytes.expand(s.pending.Len())
}

func (s *sheetReader) mayBeHeading() bool { return s.layout == nil || s.row <= s.layout.headerEnd }

var lineEndings = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// unwrap puts a heading or a title on one line. A value keeps its lines, each ended so that they can be counted.
func (s *sheetReader) unwrap(cell string) string {
	if s.mayBeHeading() {
		return strings.Join(strings.Fields(cell), " ")
	}
	return lineEndings.Replace(cell)
}

// placeInRow changes the line of an error to its row.
func (s *sheetReader) placeInRow(err error) {
	placed, isPlaced := errors.AsType[*LineError](err)
	if !isPlaced {
		return
	}
	for _, above := range slices.Backward(s.tall) {
		if above.firstLine <= placed.Line {
			placed.Line = above.row + max(0, placed.Line-above.lastLine)
			return
		}
	}
}

// column returns what a cell of the present row holds, as far as that is known.
func (s *sheetReader) column(i int) column {
	switch {
	case s.mayBeHeading():
		return column{role: roleSkipped}
	case i >= len(s.layout.columns):
		return column{name: columnLetters(i)}
	case s.layout.columns[i].role == roleSkipped && s.layout.nodeColumns != nil:
		return s.layout.nodeColumns[i]
	}
	return s.layout.columns[i]
}

func holdsIDs(c column) bool { return c.role != roleProperty && c.role < roleType }

func withColumn(cells []string, i int) []string {
	return append(cells, make([]string, max(0, i+1-len(cells)))...)
}

func (s *sheetReader) applyTypes(cells []string) (_ []string, lost []lostCell) {
	// A program that cannot calculate writes 0 for every formula, and leaves the work to the spreadsheet.
	zerosAreUnsaved := s.book.recalculates && !s.sheet.hasResults
	for ; s.nextTyped < len(s.sheet.typed) && int(s.sheet.typed[s.nextTyped].row) <= s.row; s.nextTyped++ {
		typed := s.sheet.typed[s.nextTyped]
		i := int(typed.column)
		cells = withColumn(cells, i)
		switch {
		case typed.kind == errorCell:
			lost = append(lost, lostCell{i, "holds the error " + excerpt(cells[i])})
			cells[i] = ""
		case typed.kind == unsavedCell || (typed.kind == zeroCell && zerosAreUnsaved):
			const cause = "holds a formula whose result was never saved; calculate and save the file in a spreadsheet"
			lost = append(lost, lostCell{i, cause})
			cells[i] = ""
		case typed.kind == truthCell:
			if truth, err := strconv.ParseBool(cells[i]); err == nil {
				cells[i] = strconv.FormatBool(truth)
			}
		default:
			cells[i] = s.spellNumber(cells[i], typed.style, s.column(i))
		}
	}
	return cells, lost
}

// spellNumber uses the decimal mark of the sheet's text cells, where a point would be read as grouping thousands.
func (s *sheetReader) spellNumber(stored string, style int32, c column) string {
	text := s.book.formatOf(style).spell(stored, holdsIDs(c), s.book.from1904)
	isName := c.name == store.LabelProperty || strings.EqualFold(c.name, nameProperty)
	isValue := (c.role == roleProperty || c.role == roleType) && !c.isText && !isName
	if isValue && s.layout.numerals.decimal == ',' && mayBeThousands(text, ".") {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// fillMerged gives a merged cell's value to each row beside which it stands, as pandas writes an index.
// Rows that have nothing else stay empty.
func (s *sheetReader) fillMerged(cells []string) []string {
	if s.merged == nil {
		s.merged = map[int]mergedText{}
	}
	isFilled := slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
	if isFilled {
		for i, above := range s.merged {
			if above.bottom < s.row {
				delete(s.merged, i)
				continue
			}
			cells = withColumn(cells, i)
			cells[i] = cmp.Or(cells[i], above.text)
		}
	}
	for ; s.nextMerge < len(s.sheet.merges) && s.sheet.merges[s.nextMerge].top <= s.row; s.nextMerge++ {
		m := s.sheet.merges[s.nextMerge]
		if m.column < len(cells) && cells[m.column] != "" {
			s.merged[m.column] = mergedText{cells[m.column], m.bottom}
		}
	}
	return cells
}

// checkLost refuses a row that has lost an id, a weight or a time. Any other property is left out, with a warning.
func (s *sheetReader) checkLost(cells []string, lost []lostCell) error {
	if len(lost) == 0 || s.layout == nil || s.lacksID(cells, lost) {
		return nil
	}
	for _, cell := range lost {
		c := s.column(cell.column)
		switch {
		case holdsIDs(c) || c.name == store.WeightProperty || c.name == store.TimeProperty:
			return badInput("the cell %s%d %s", columnLetters(cell.column), s.row, cell.cause)
		case c.role != roleSkipped:
			name := cmp.Or(c.name, columnLetters(cell.column))
			s.parser.warn("in the column %s, a cell is read as empty, since it %s", excerpt(name), cell.cause)
		}
	}
	return nil
}

// lacksID reports whether an id was simply left empty, as in a row of totals. The table's reader judges such rows.
func (s *sheetReader) lacksID(cells []string, lost []lostCell) bool {
	for i, c := range s.layout.columns {
		isEmpty := i >= len(cells) || cells[i] == ""
		isID := c.isEnd() || c.role == roleNode
		if isID && isEmpty && !slices.ContainsFunc(lost, func(cell lostCell) bool { return cell.column == i }) {
			return true
		}
	}
	return false
}
