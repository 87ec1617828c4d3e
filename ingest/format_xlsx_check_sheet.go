package ingest

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxRowElements leaves room for a full row of cells, each with a formula or some rich text.
const maxRowElements = 8 * excelize.MaxColumns

// A sheetCheck follows rows and cells as the library will, which holds one row at a time.
// Like the library, it takes any <c> after a <row> for a cell of that row.
type sheetCheck struct {
	*workbookCheck
	row, column int // From 1.
	rowElements int // Inside the row's cells.
	rowBytes    int // With its shared strings spelt out.

	cells *sheetOutline

	inCell    bool
	cellDepth int
	cell      rawCell
	inValue   bool
}

func (s *sheetCheck) open(e element, depth int) error {
	switch {
	case s.inCell:
		s.inValue = e.is("v")
		if s.inValue {
			s.cell.value = s.cell.value[:0]
		}
		s.cell.hasFormula = s.cell.hasFormula || e.is("f")
		s.rowElements++
		if s.rowElements > maxRowElements {
			return fmt.Errorf("row %d has more than the limit of %d elements", s.row, maxRowElements)
		}
	case e.is("row"):
		return s.openRow(e)
	case e.is("c") && s.row > 0:
		s.inCell = true
		s.cellDepth = depth
		return s.openCell(e)
	case e.is("mergeCell"):
		s.cells.noteMerge(e.attribute("ref"))
	}
	return nil
}

func (s *sheetCheck) openRow(e element) error {
	row := s.row + 1
	given := e.attribute("r")
	if given != "" && given != "0" {
		var err error
		row, err = strconv.Atoi(given)
		if err != nil || row > excelize.TotalRows {
			return fmt.Errorf("%s is no row number from 1 to %d", excerpt(given), excelize.TotalRows)
		}
	}
	if row <= s.row {
		return fmt.Errorf("row %d is out of order, after row %d", row, s.row)
	}
	s.row = row
	s.column, s.rowElements, s.rowBytes = 0, 0, 0
	return nil
}

func (s *sheetCheck) openCell(e element) error {
	s.cell = rawCell{kind: e.attribute("t"), value: s.cell.value[:0]}
	column := s.column + 1
	name := e.attribute("r")
	if name != "" {
		var err error
		column, _, err = excelize.CellNameToCoordinates(name)
		if err != nil {
			return fmt.Errorf("in row %d, %s names no column and row of a sheet", s.row, excerpt(name))
		}
	}
	switch {
	case column > excelize.MaxColumns:
		return fmt.Errorf("row %d has more than %d columns", s.row, excelize.MaxColumns)
	case column <= s.column:
		return fmt.Errorf("in row %d, the cell %s is out of order", s.row, excerpt(name))
	}
	s.column = column
	for _, a := range e.Attr {
		if a.Name.Local != "s" {
			continue
		}
		style, err := strconv.ParseInt(a.Value, 10, 32)
		if err != nil {
			return fmt.Errorf("in row %d, the style %s is no number", s.row, excerpt(a.Value))
		}
		s.cell.style = int32(style)
	}
	return nil
}

func (s *sheetCheck) text(text []byte) error {
	if !s.inCell {
		return nil
	}
	if s.inValue {
		s.cell.value = append(s.cell.value, text...)
	}
	return s.grow(len(text))
}

func (s *sheetCheck) close(depth int) error {
	s.inValue = false
	if !s.inCell || depth > s.cellDepth {
		return nil
	}
	s.inCell = false
	s.cells.noteCell(s.row, s.column, s.cell)
	if s.cell.kind != "s" || len(s.cell.value) == 0 {
		return nil
	}
	index, err := strconv.Atoi(strings.TrimSpace(string(s.cell.value)))
	if err != nil || index < 0 || index >= len(s.stringBytes) {
		return fmt.Errorf("in row %d, there is no shared string %s", s.row, excerpt(string(s.cell.value)))
	}
	return s.grow(s.stringBytes[index])
}

func (s *sheetCheck) grow(size int) error {
	s.rowBytes += size
	if s.rowBytes > maxLineBytes {
		return fmt.Errorf("row %d is longer than the limit of %d MiB", s.row, maxLineBytes>>20)
	}
	return s.bytes.allow(int64(s.rowBytes))
}
