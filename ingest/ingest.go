// Package ingest reads graph files. Each format has a reader that turns a file
// into one stream of nodes and edges; [Load] commits such streams to a store,
// and [Apply] commits a list of changes. docs/formats.md describes what is read.
//
// The files are named by layer: read_* is the machinery that all readers share,
// format_* is each format's reader or writer, and load_* takes what they read.
package ingest

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/perron-graph/perron/store"
)

// An Input is a file to read, plain or compressed.
type Input struct {
	Name string // For messages, and as a hint of the format.
	Open func() (io.ReadCloser, error)
	Size int64 // In bytes as opened, for progress; 0 if unknown.
}

// StandardInput is the name for that input. By it a server, which sees only an upload, knows that there was a pipe.
const StandardInput = "standard input"

// Stream returns an input that can be read once, and is not closed.
func Stream(name string, r io.Reader) Input {
	return Input{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

// ReadOptions settle what a file leaves open. Each is detected if empty.
type ReadOptions struct {
	Format   string   // One of [Formats].
	Encoding string   // A name such as windows-1252. Without it, text must be Unicode.
	Columns  []string // What a table's columns hold, in order; "-" skips one.
	Dates    string   // "day-first" or "month-first", for dates such as 01/02/2024.
	Decimal  string   // "point" or "comma": the decimal mark of a table in text, for numbers such as 1,200.
	Sheet    string   // The one to read of a workbook.
	Header   string   // "yes" or "no": whether a table's first row names its columns.
	Comments string   // The marks that start a comment in a table, or "none". The default is "#%".
	// TwoMode keeps a table's sources and targets apart, as left:ID and right:ID.
	TwoMode bool
	// Strict holds N-Quads and N-Triples to the W3C grammar, which Cayley's own files often break.
	Strict bool
	// MaxBytes refuses a file that is, or unpacks to, more than this. The default is 64 GiB.
	MaxBytes int64
	// SkipBad skips and counts lines that cannot be read, where a line stands alone.
	SkipBad bool
	// Progress, if set, is told what share of the file has been read.
	Progress func(done float64)
	// Spelling is how errors and warnings name these options.
	Spelling Spelling

	timed      bool   // A last column without a name is the time.
	undirected bool   // The edges will be, whatever each says.
	headless   bool   // The header is in another file.
	predicate  string // For a table's edges that name none.
}

// Check finds the mistakes that would be mistakes for any file.
func (o ReadOptions) Check() error {
	_, understood := columnsFrom(o.Columns)
	if len(o.Columns) > 0 && !understood {
		columns := strings.Join(o.Columns, ",")
		return fmt.Errorf("the columns %q must include source and target, or id for a table of nodes", columns)
	}
	if o.Encoding != "" {
		if _, err := htmlindex.Get(o.Encoding); err != nil {
			return fmt.Errorf("unknown encoding %q; try a name such as windows-1252 or shift_jis", o.Encoding)
		}
	}
	if o.Decimal != "" && decimalMarks[o.Decimal] == 0 {
		return store.Unknown("decimal mark", o.Decimal, slices.Values([]string{"comma", "point"}))
	}
	if o.Dates != "" && o.Dates != dayFirst && o.Dates != monthFirst {
		return store.Unknown("order of dates", o.Dates, slices.Values([]string{dayFirst, monthFirst}))
	}
	if o.Header != "" && o.Header != headerYes && o.Header != headerNo {
		return fmt.Errorf("whether there is a header must be %s or %s, not %s", headerYes, headerNo, excerpt(o.Header))
	}
	if err := checkCommentMarks(o.commentMarks()); err != nil {
		return err
	}
	if len(o.Columns) > 0 && strings.EqualFold(o.Format, matrixFormat) {
		return o.Spelling.errorf("%s has no meaning for a matrix, whose columns are nodes", optColumns)
	}
	if o.Format != "" {
		_, err := formatNamed(o.Format)
		return err
	}
	return nil
}

// A Node is one that a file declares, whether or not it has edges.
type Node struct {
	ID         store.Term
	Properties []store.Property
}

// An Edge has a zero Predicate unless its file names one. From N-Quads it may
// also be a node property, which is a quad like any other.
type Edge struct {
	store.Quad
	Properties []store.Property

	id string // Tells it from other edges between the same nodes, in a format that numbers its edges.

	isExact bool // Its properties were exported with their types, so 1.0 is not 1.
}

func (e Edge) addTo(tx *store.Tx) error {
	if e.isExact {
		return tx.AddExactRecord(e.Quad, e.Properties...)
	}
	return tx.AddRecord(e.Quad, e.id, e.Properties...)
}

// A Sink takes what a file holds. [Read] calls it from one goroutine, and never after returning.
//
// Nodes and edges may come in any order, and more than once. An edge's ends need not be declared.
// Direction is known only from the [Report], since some files state it last. A slice of properties
// is valid only during the call. An id may be part of a much longer string, so clone those that are kept.
//
// An error ends the read, even under [ReadOptions.SkipBad], and Read returns it wrapped with its
// place in the file. A read may fail after any number of calls, so a sink must be able to discard them.
type Sink interface {
	// Node takes a node that the file declares.
	Node(Node) error
	// Edge takes an edge or, from a file of quads, any quad.
	Edge(Edge) error
}

// Direction is what a file says about its edges.
type Direction uint8

// The directions.
const (
	Unstated Direction = iota
	Directed
	Undirected
)

func directionIf(directed bool) Direction {
	if directed {
		return Directed
	}
	return Undirected
}

func directionNamed(word string) Direction {
	switch {
	case strings.EqualFold(word, "directed"):
		return Directed
	case strings.EqualFold(word, "undirected"):
		return Undirected
	}
	return Unstated
}

// A Report says how a file was read.
type Report struct {
	Name      string
	Format    string
	Direction Direction // Unstated too if its predicates differ.
	Nodes     int64     // Records, so a repeat counts again.
	Edges     int64     // Likewise.
	Skipped   int64     // Bad lines.
	Warnings  []string

	Compression []string // Outermost first.
	Encoding    string   // Empty for plain UTF-8.
	Delimiter   string   // Of a table in text; a space stands for any run of spaces and tabs.
	Columns     []string // Of a table, as [ReadOptions.Columns] would name them.
	Sample      []string // The first few nodes and edges, in words.
	Choices     []Choice // What was made of the things that a table leaves open.

	stated   map[store.Term]Direction // By predicate, where the edges say it one by one.
	mayBeCut bool                     // It came down a pipe, and ended inside a line.
}

// A Choice is what was made of one thing that a table leaves open, such as whether it has a header.
type Choice struct {
	Table  string `json:"table"`            // The file's name, with the sheet's if it is a workbook.
	Guess  string `json:"guess"`            // What was open, as docs/tables.md names it.
	Value  string `json:"value"`            // What was chosen, in words.
	Reason string `json:"reason"`           // Why, in words.
	Option string `json:"option,omitempty"` // What overrides it, in the caller's [Spelling].
}

// A LineError is a fault at one line of a file.
type LineError struct {
	File string
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

// Read streams one file into a sink.
func Read(ctx context.Context, in Input, opts ReadOptions, sink Sink) (Report, error) {
	return parse(ctx, in, opts, func(p *parser) error {
		f, err := chooseFormat(p)
		if err != nil {
			return err
		}
		p.sink = sink
		p.report.Format = f.name
		err = f.read(p)
		isTable := p.report.Columns != nil || p.report.Format == matrixFormat || p.inWorkbook()
		if opts.TwoMode && !isTable {
			p.warn("%s applies only to tables, and this file's ids are read as they stand", optTwoMode)
		}
		return err
	})
}
