package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/perron-graph/perron/store"
)

// maxWorkbookBytes bounds what is held in memory. A full sheet of a million edges unpacks to a fifth of it.
const maxWorkbookBytes = 1 << 30

// readWorkbook reads a sheet as the table that it would be saved as, but with numbers in full and
// dates in one spelling. Without a choice of sheet, it reads those whose header names edges or nodes,
// or else the first that has anything.
func readWorkbook(p *parser) error {
	if p.bytes.workbook == nil {
		return p.in(p.spelling.errorf("this is no xlsx workbook; %s says what it is", optFormat))
	}
	return p.in(guarded(func() error {
		if err := checkWorkbook(p); err != nil {
			return fmt.Errorf("the workbook cannot be read: %w", err)
		}
		limits := excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes}
		book, err := excelize.OpenReader(p.bytes.workbook, limits)
		if err != nil {
			return fmt.Errorf("the workbook cannot be read: %w", err)
		}
		defer func() { _ = book.Close() }()
		sheets, err := chooseSheets(p, book)
		if err != nil {
			return err
		}
		name := p.report.Name
		defer func() { p.report.Name = name }()
		for _, sheet := range sheets {
			p.report.Name = name + "[" + sheet + "]"
			if err := withSheet(p, book, sheet, readTable); err != nil {
				return err
			}
		}
		return nil
	}))
}

func chooseSheets(p *parser, book *excelize.File) ([]string, error) {
	all := book.GetSheetList()
	if p.opts.Sheet != "" {
		i := slices.IndexFunc(all, func(name string) bool { return strings.EqualFold(name, p.opts.Sheet) })
		if i < 0 {
			return nil, store.Unknown("sheet", p.opts.Sheet, slices.Values(all))
		}
		return all[i : i+1], nil
	}

	// Sort the visible sheets by what their headers name.
	var filled, ofEdges, ofNodes []string
	for _, sheet := range all {
		if err := p.ctx.Err(); err != nil {
			return nil, err
		}
		visible, _ := book.GetSheetVisible(sheet)
		if !visible {
			continue
		}
		trial := &parser{ctx: p.ctx, bytes: p.bytes}
		err := withSheet(trial, book, sheet, func(trial *parser) error {
			l, _ := detectLayout(trial) // A bad header is reported if the sheet is read.
			if len(l.sample) > 0 {
				filled = append(filled, sheet)
			}
			if l.understood && l.has(roleNode) {
				ofNodes = append(ofNodes, sheet)
			} else if l.understood {
				ofEdges = append(ofEdges, sheet)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	chosen := slices.Concat(ofNodes, ofEdges)
	switch {
	case len(filled) == 0:
		return nil, errors.New("the workbook is empty")
	case len(filled) == 1:
		return filled, nil
	case len(ofEdges) != 1 || len(ofNodes) > 1 || len(p.opts.Columns) > 0:
		return nil, p.spelling.errorf("the workbook has the sheets %s; choose one with %s",
			excerpt(strings.Join(filled, ", ")), optSheet)
	case len(chosen) < len(filled):
		p.warn("of %d sheets, only these name edges or nodes and are read: %s",
			len(filled), excerpt(strings.Join(chosen, ", ")))
	}
	return chosen, nil
}

// withSheet gives the parser a sheet's rows as lines of CSV.
func withSheet(p *parser, book *excelize.File, sheet string, read func(*parser) error) (err error) {
	const date = `(?i)^\d+[-/.]\d+[-/.]\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b`
	s := &sheetReader{parser: p, shownAsDate: regexp.MustCompile(date)}
	properties, err := book.GetWorkbookProps()
	if err == nil && properties.Date1904 != nil {
		s.from1904 = *properties.Date1904
	}
	for _, rows := range []**excelize.Rows{&s.stored, &s.shown} {
		if *rows, err = book.Rows(sheet); err != nil {
			return err
		}
		defer func() { _ = (*rows).Close() }()
	}
	p.lineReader = &lineReader{source: s}
	p.knownDelimiter = ','
	p.opts.Decimal = "" // Stored numbers have a point, whatever is shown.
	err = read(p)
	if p.err != nil {
		return p.err
	}
	return err
}

// A sheetReader walks a sheet twice over: a cell's stored value is exact, but only its
// shown value tells a date from a number.
type sheetReader struct {
	parser        *parser
	stored, shown *excelize.Rows
	shownAsDate   *regexp.Regexp
	from1904      bool
	rows          int
	pending       bytes.Buffer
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
	if !s.stored.Next() || !s.shown.Next() {
		return cmp.Or(s.stored.Error(), io.EOF)
	}
	s.rows++
	if s.rows > excelize.TotalRows {
		return excelize.ErrMaxRows
	}
	stored, storedErr := s.stored.Columns(excelize.Options{RawCellValue: true})
	shown, shownErr := s.shown.Columns()
	if err := errors.Join(storedErr, shownErr, s.parser.ctx.Err()); err != nil {
		return err
	}

	for i, cell := range stored {
		if i < len(shown) {
			cell = s.cell(cell, shown[i])
		}
		cell = strings.TrimSpace(cell)
		if cell != "" {
			s.pending.WriteString(`"` + strings.ReplaceAll(cell, `"`, `""`) + `"`)
		}
		s.pending.WriteByte(',')
	}
	s.pending.WriteByte('\n')
	return s.parser.bytes.expand(s.pending.Len())
}

func (s *sheetReader) cell(stored, shown string) string {
	x, err := strconv.ParseFloat(stored, 64)
	const lastDay = 2958465
	switch {
	case err != nil || stored == shown:
		return stored
	case shown == "TRUE" || shown == "FALSE":
		return strings.ToLower(shown)
	case x > 0 && x <= lastDay && s.shownAsDate.MatchString(shown):
		if t, err := excelize.ExcelDateToTime(x, s.from1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Millisecond).Format("2006-01-02T15:04:05.999"), "T00:00:00")
		}
	case strings.Trim(shown, digits) == "" && strings.TrimLeft(shown, "0") == stored: // An id padded with zeros.
		return shown
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
