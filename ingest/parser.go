package ingest

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/perron-graph/perron/store"
)

// A parser is what every format's reader works with.
type parser struct {
	*lineReader
	opts     ReadOptions
	sink     Sink
	report   Report
	firstBad error
}

func parse(ctx context.Context, in Input, opts ReadOptions, read func(*parser) error) (Report, error) {
	if err := opts.Check(); err != nil {
		return Report{}, err
	}
	file, err := in.Open()
	if err != nil {
		return Report{}, err
	}
	defer func() { _ = file.Close() }() // Nothing was written, so nothing can be lost.
	text, err := decode(&watchedReader{ctx: ctx, Reader: file, size: in.Size, progress: opts.Progress}, opts.Encoding)
	if err != nil {
		return Report{}, fmt.Errorf("%s: %w", in.Name, err)
	}

	p := &parser{lineReader: &lineReader{source: text}, opts: opts, report: Report{Name: in.Name}}
	err = read(p)
	switch {
	case p.err != nil: // What the reader made of the early end is beside the point.
		err = fmt.Errorf("%s: %w", in.Name, p.err)
	case err == nil && p.firstBad != nil:
		p.report.Warnings = append(p.report.Warnings, fmt.Sprintf("bad lines skipped: %d; the first is %v", p.report.Skipped, p.firstBad))
	}
	return p.report, err
}

// A syntaxError is a fault in the file, as against one in what takes its contents.
type syntaxError struct{ error }

func badInput(format string, args ...any) error { return syntaxError{fmt.Errorf(format, args...)} }

// at places an error at the present line.
func (p *parser) at(err error) error {
	if _, placed := errors.AsType[*LineError](err); placed || err == nil {
		return err
	}
	return &LineError{File: p.report.Name, Line: max(p.number, 1), Err: err}
}

// eachLine passes each remaining line to read. A bad one ends the file, unless bad lines are to be skipped.
func (p *parser) eachLine(read func(line string) error) error {
	for p.next() {
		err := checkText(p.line)
		if err == nil {
			err = read(p.line)
		}
		if err == nil {
			continue
		}
		if _, bad := errors.AsType[syntaxError](err); !bad || !p.opts.SkipBad {
			return p.at(err)
		}
		if p.report.Skipped++; p.firstBad == nil {
			p.firstBad = p.at(err)
		}
	}
	return nil
}

func (p *parser) warn(format string, args ...any) {
	p.report.Warnings = append(p.report.Warnings, p.report.Name+": "+fmt.Sprintf(format, args...))
}

func (p *parser) node(n Node) error {
	p.report.Nodes++
	return p.sink.Node(n)
}

func (p *parser) edge(e Edge) error {
	p.report.Edges++
	return p.sink.Edge(e)
}

func between(source, target string, properties []store.Property) Edge {
	return Edge{Quad: store.Quad{Subject: store.IRI(source), Object: store.IRI(target)}, Properties: properties}
}

// excerpt quotes text for a message, cut to a readable length.
func excerpt(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}
