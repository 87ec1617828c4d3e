package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/perron-graph/perron/store"
)

// maxWorkbookBytes bounds what is held in memory. A full sheet of a million edges unpacks to a fifth of it.
const maxWorkbookBytes = 1 << 30

// An openWorkbook has its cells' values from the library, and their types from its outline.
type openWorkbook struct {
	*excelize.File
	outline *workbookOutline
}

// readWorkbook reads a sheet as the table that it would be saved as, but with numbers in full and
// dates in one spelling. Without a choice of sheet, it reads those whose header names edges or nodes,
// or else the first that has anything.
func readWorkbook(p *parser) error {
	if p.bytes.workbook == nil {
		return p.in(p.spelling.errorf("this is no xlsx workbook; %s says what it is", optFormat))
	}
	return p.in(guarded(func() error {
		outline, err := checkWorkbook(p)
		if err != nil {
			return fmt.Errorf("the workbook cannot be read: %w", err)
		}
		limits := excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes}
		file, err := excelize.OpenReader(p.bytes.workbook, limits)
		if err != nil {
			return fmt.Errorf("the workbook cannot be read: %w", err)
		}
		defer func() { _ = file.Close() }()
		book := openWorkbook{file, outline}
		sheets, err := chooseSheets(p, book)
		if err != nil {
			return err
		}
		name := p.report.Name
		defer func() { p.report.Name = name }()
		for _, sheet := range sheets {
			p.report.Name = name + "[" + sheet + "]"
			if err := readSheet(p, book, sheet); err != nil {
				return err
			}
		}
		return nil
	}))
}

func chooseSheets(p *parser, book openWorkbook) ([]string, error) {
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
		err := withSheet(trial, book, sheet, nil, func(trial *parser) error {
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

// readSheet looks at the top of a sheet first, since what a cell means can depend on its column.
func readSheet(p *parser, book openWorkbook, sheet string) error {
	var found *layout
	trial := &parser{ctx: p.ctx, bytes: p.bytes, opts: p.opts}
	err := withSheet(trial, book, sheet, nil, func(trial *parser) error {
		found, _ = detectLayout(trial) // A bad header is reported below.
		return nil
	})
	if err != nil {
		return err
	}
	return withSheet(p, book, sheet, found, readTable)
}

// withSheet gives the parser a sheet's rows as lines of CSV. The layout is nil while it is being looked for.
func withSheet(p *parser, book openWorkbook, sheet string, l *layout, read func(*parser) error) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	cells, err := book.outline.sheetNamed(sheet)
	if err != nil {
		return err
	}
	s := &sheetReader{parser: p, stored: rows, book: book.outline, sheet: cells, layout: l}
	p.lineReader = &lineReader{source: s}
	p.knownDelimiter = ','
	hadBad := p.firstBad != nil
	err = read(p)
	err, p.err = cmp.Or(p.err, err), nil
	s.placeInRow(err)
	if !hadBad {
		s.placeInRow(p.firstBad)
	}
	return err
}
