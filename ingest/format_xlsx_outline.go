package ingest

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A workbookOutline holds what the library's rows leave out: each cell's type and number format.
// The check gathers it on its way through the parts.
type workbookOutline struct {
	sheets       []sheetEntry
	targets      map[string]string // The name of a part, by the id of its relationship.
	parts        map[string]*sheetOutline
	customs      map[int]numberFormat // By the format's id.
	styles       []int                // The id of each style's format.
	from1904     bool
	recalculates bool // The writer asks that formulas be worked out when the file is opened.
}

type sheetEntry struct{ name, relationship string }

func newWorkbookOutline() *workbookOutline {
	return &workbookOutline{
		targets: map[string]string{},
		parts:   map[string]*sheetOutline{},
		customs: map[int]numberFormat{},
	}
}

// note takes an element, with the name of its part and of the root's child that holds it.
func (w *workbookOutline) note(part, section string, e element) {
	isTrue := func(name string) bool { return e.attribute(name) == "1" || e.attribute(name) == "true" }
	switch {
	case part == workbookPart && e.is("sheet"):
		w.sheets = append(w.sheets, sheetEntry{e.attribute("name"), e.attribute("id")})
	case part == workbookPart && e.is("workbookPr"):
		w.from1904 = w.from1904 || isTrue("date1904")
	case part == workbookPart && e.is("calcPr"):
		w.recalculates = isTrue("fullCalcOnLoad")
	case part == relationsPart && e.is("Relationship"):
		target := strings.ToLower(strings.ReplaceAll(e.attribute("Target"), `\`, "/"))
		if !path.IsAbs(target) {
			target = "/xl/" + target
		}
		w.targets[e.attribute("Id")] = path.Clean(target)[1:]
	case part == stylesPart && section == "numFmts" && e.is("numFmt"):
		w.customs[wholeNumber(e.attribute("numFmtId"))] = parseNumberFormat(e.attribute("formatCode"))
	case part == stylesPart && section == "cellXfs" && e.is("xf"):
		w.styles = append(w.styles, wholeNumber(e.attribute("numFmtId")))
	}
}

// describe names a part as a user of the workbook would know it.
func (w *workbookOutline) describe(part string) string {
	for _, sheet := range w.sheets {
		if w.targets[sheet.relationship] == part {
			return "the sheet " + excerpt(sheet.name)
		}
	}
	switch part {
	case sharedStringsPart:
		return "the text of its cells"
	case stylesPart:
		return "its styles"
	case workbookPart, relationsPart:
		return "its list of sheets"
	}
	return "its part " + excerpt(part)
}

func (w *workbookOutline) sheetNamed(name string) (*sheetOutline, error) {
	for _, sheet := range w.sheets {
		found := w.parts[w.targets[sheet.relationship]]
		if sheet.name == name && found != nil {
			found.sortMerges()
			return found, nil
		}
	}
	return nil, fmt.Errorf("the sheet %s is missing", excerpt(name))
}

func (w *workbookOutline) formatOf(style int32) numberFormat {
	if style < 0 || int(style) >= len(w.styles) {
		return numberFormat{}
	}
	id := w.styles[style]
	custom, found := w.customs[id]
	if found {
		return custom
	}
	return builtInFormat(id)
}

// A rawCell is a cell as its XML has it.
type rawCell struct {
	kind       string // Its attribute t.
	style      int32
	value      []byte
	hasFormula bool
}

type cellType uint8

const (
	numberCell cellType = iota
	truthCell
	errorCell
	unsavedCell // A formula with no result.
	zeroCell    // A formula whose result is 0, which some writers put for one that they have not worked out.
)

// A typedCell is one that holds something other than text.
type typedCell struct {
	row, style int32
	column     uint16 // From 0.
	kind       cellType
}

// A merge is the first column of a range of merged cells, whose value the file has only in its top row.
type merge struct{ top, bottom, column int }

type sheetOutline struct {
	typed      []typedCell // In the order of the sheet.
	merges     []merge
	hasResults bool // Some formula has a result other than 0.
}

func (s *sheetOutline) noteCell(row, column int, c rawCell) {
	cell := typedCell{row: int32(row), column: uint16(column - 1), style: c.style}
	isNumber := c.kind == "" || c.kind == "n"
	switch {
	case isNumber && c.hasFormula && len(c.value) == 0:
		cell.kind = unsavedCell
	case isNumber && c.hasFormula && string(c.value) == "0":
		cell.kind = zeroCell
	case c.kind == "b":
		cell.kind = truthCell
	case c.kind == "e":
		cell.kind = errorCell
	}
	s.hasResults = s.hasResults || (c.hasFormula && len(c.value) > 0 && cell.kind != zeroCell)
	if cell.kind != numberCell || (isNumber && len(c.value) > 0) {
		s.typed = append(s.typed, cell)
	}
}

// noteMerge takes a range such as A2:A5. One that is malformed merges nothing.
func (s *sheetOutline) noteMerge(cells string) {
	first, last, _ := strings.Cut(cells, ":")
	column, top, firstErr := excelize.CellNameToCoordinates(first)
	_, bottom, lastErr := excelize.CellNameToCoordinates(last)
	if firstErr == nil && lastErr == nil && bottom > top {
		s.merges = append(s.merges, merge{top: top, bottom: bottom, column: column - 1})
	}
}

func (s *sheetOutline) sortMerges() {
	slices.SortFunc(s.merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
}

func columnLetters(column int) string {
	name, _ := excelize.ColumnNumberToName(column + 1) // The check has bounded it.
	return name
}
