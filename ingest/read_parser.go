package ingest

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

// A parser is what every format's reader works with. A reader takes one of its bytes, its text and its lines.
type parser struct {
	*lineReader
	ctx   context.Context
	bytes *source
	text  *bufio.Reader
	// start is the first bytes. opening is the first text, whose lines all end in LF; it
	// is complete if that is the whole file.
	start, opening string
	complete       bool

	opts           ReadOptions
	spelling       Spelling
	sink           Sink
	report         Report
	firstBad       error
	allowsNUL      bool
	knownDelimiter byte // Of a table, or 0.
	dates          calendar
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
	p := &parser{
		ctx:      ctx,
		bytes:    newSource(ctx, in, file, opts),
		opts:     opts,
		report:   Report{Name: in.Name},
		dates:    newCalendar(opts),
		spelling: opts.Spelling,
	}
	defer p.bytes.close()
	if err := p.begin(); err != nil {
		return Report{}, fmt.Errorf("%s: %w", in.Name, err)
	}

	err = read(p)
	p.report.mayBeCut = p.mayBeCut(in)
	switch {
	case p.err != nil: // What the reader made of the early end is beside the point.
		err = fmt.Errorf("%s: %w", in.Name, p.err)
	case err == nil && p.firstBad != nil:
		warning := fmt.Sprintf("bad lines skipped: %d; the first is %v", p.report.Skipped, p.firstBad)
		p.report.Warnings = append(p.report.Warnings, warning)
	}
	return p.report, err
}

// begin looks at the start of the file without consuming it.
func (p *parser) begin() (err error) {
	if err := p.bytes.unpack(); err != nil {
		return err
	}
	p.start, err = peek(p.bytes.Reader, 512)
	if err != nil {
		return err
	}
	p.report.Compression = p.bytes.layers
	p.text = p.bytes.Reader

	isBinary := p.bytes.workbook != nil || isParquet(p) || isPQuads(p)
	if !isBinary {
		err = p.beginText()
	}
	p.lineReader = &lineReader{source: p.text}
	return err
}

// beginText settles the encoding, and keeps the opening text for telling the format.
func (p *parser) beginText() (err error) {
	p.text, p.report.Encoding, err = decode(p.bytes.Reader, p.start, p.opts.Encoding)
	if err != nil {
		return err
	}
	opening, err := peek(p.text, chunkBytes)
	if err != nil {
		return err
	}
	p.complete = len(opening) < chunkBytes
	p.opening = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(opening + "\n")

	// The last bytes may be half a character. XML and RDF have rules of their own.
	seen := opening[:min(len(opening), chunkBytes-utf8.UTFMax)]
	isMarkup := strings.HasPrefix(strings.TrimSpace(seen), "<")
	if p.report.Encoding == "" && !p.opts.Strict && !isMarkup && looksWestern(seen) {
		p.text, p.report.Encoding, err = decode(p.text, p.start, "windows-1252")
		p.warn("the text is not UTF-8, and is read as windows-1252; if names look wrong, say %s", optEncoding)
	}
	return err
}

// A syntaxError is a fault in the file, as against one in what takes its contents.
type syntaxError struct{ error }

func (e syntaxError) Unwrap() error { return e.error }

func badInput(format string, args ...any) error { return syntaxError{fmt.Errorf(format, args...)} }

func isBadInput(err error) bool {
	_, bad := errors.AsType[syntaxError](err)
	return bad
}

// needsPlace reports whether err is an error that names no line yet.
func needsPlace(err error) bool {
	_, placed := errors.AsType[*LineError](err)
	return err != nil && !placed
}

// at places an error at the present line.
func (p *parser) at(err error) error {
	if !needsPlace(err) {
		return err
	}
	return &LineError{File: p.report.Name, Line: max(p.number, 1), Err: err}
}

// in places an error in the file as a whole.
func (p *parser) in(err error) error {
	if !needsPlace(err) {
		return err
	}
	return fmt.Errorf("%s: %w", p.report.Name, err)
}

// eachLine passes each remaining line to read. A bad one ends the file, unless bad lines are to be skipped.
func (p *parser) eachLine(read func(line string) error) error {
	for p.next() {
		var err error
		if p.suspect {
			err = p.checkText(p.line, p.allowsNUL)
		}
		if err == nil {
			err = read(p.line)
		}
		if err = p.tolerate(err); err != nil {
			return err
		}
	}
	return nil
}

// tolerate counts a fault in a record that stands alone, if bad ones are to be skipped.
func (p *parser) tolerate(err error) error {
	if err == nil {
		return nil
	}
	if !isBadInput(err) || !p.opts.SkipBad {
		return p.at(err)
	}
	p.report.Skipped++
	if p.firstBad == nil {
		p.firstBad = p.at(err)
	}
	return nil
}

// guarded turns a panic into an error. Libraries for binary formats panic on some damaged files.
func guarded(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = badInput("the data is damaged: %v", cause)
		}
	}()
	return read()
}

// maxWarnings keeps a file from drawing a warning for each of its lines.
const maxWarnings = 20

func (p *parser) warn(format string, args ...any) {
	if len(p.report.Warnings) >= maxWarnings {
		return
	}
	warning := p.report.Name + ": " + p.spelling.sprintf(format, args...)
	if !slices.Contains(p.report.Warnings, warning) {
		p.report.Warnings = append(p.report.Warnings, warning)
	}
}

const sampleRecords = 3

func (p *parser) node(n Node) error {
	p.report.Nodes++
	if p.report.Nodes <= sampleRecords {
		p.sample("node "+excerpt(n.ID.String()), n.Properties)
	}
	return p.sink.Node(n)
}

func (p *parser) edge(e Edge) error {
	p.report.Edges++
	if p.report.Edges <= sampleRecords {
		predicate := excerpt(cmp.Or(e.Predicate.String(), store.DefaultPredicate))
		from, to := excerpt(e.Subject.String()), excerpt(e.Object.String())
		p.sample(fmt.Sprintf("%s from %s to %s", strings.Trim(predicate, `"`), from, to), e.Properties)
	}
	return p.sink.Edge(e)
}

func (p *parser) sample(record string, properties []store.Property) {
	for _, property := range properties[:min(len(properties), 20)] {
		value := property.Value.String()
		if property.Value == store.Text(value) {
			value = excerpt(value)
		}
		record += ", " + property.Name + "=" + value
	}
	p.report.Sample = append(p.report.Sample, record)
}

// state notes the direction of an edge. Predicates may differ in it, but the edges of one may not.
func (p *parser) state(predicate store.Term, d Direction) error {
	earlier := p.report.stated[predicate]
	switch {
	case d == Unstated || d == earlier:
		return nil
	case earlier != Unstated && !p.opts.undirected:
		const message = "the file mixes directed and undirected edges; say %s, or give each kind its own predicate"
		return p.spelling.errorf(message, optUndirected)
	case p.report.stated == nil:
		p.report.stated = map[store.Term]Direction{}
		p.report.Direction = d
	case p.report.Direction != d:
		p.report.Direction = Unstated
	}
	p.report.stated[predicate] = d
	return nil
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
