package ingest

import (
	"bytes"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// sifInteractions are the types that Cytoscape's manual suggests. Any other word is a type too.
var sifInteractions = []string{"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}

// sifTypeHeadings may stand above the types, as may any name that has "interaction" in it.
var sifTypeHeadings = []string{"type", "edgetype", "relation", "relationship", "predicate"}

// looksLikeSIF wants a usual type second on every line that has more than one field.
func looksLikeSIF(p *parser) bool {
	opening := firstLines(p.opening, signatureLines)
	delimiter := sifDelimiter(strings.Contains(opening, "\t"))
	found := false
	for line := range strings.SplitSeq(opening, "\n") {
		fields, _ := split(nil, line, delimiter)
		if len(fields) < 2 || isSIFComment(line) {
			continue
		}
		// With a number third, the word would be a node of a weighted edge list.
		if len(fields) < 3 || !slices.Contains(sifInteractions, fields[1]) {
			return false
		}
		found = found || !isNumber(fields[2])
	}
	return found && len(p.opts.Columns) == 0
}

func sifDelimiter(hasTab bool) byte {
	if hasTab {
		return '\t'
	}
	return anySpace
}

// isSIFComment leaves #go to be a name, since the format itself has no comments.
func isSIFComment(line string) bool {
	rest := strings.TrimLeft(line, "#")
	return len(rest) < len(line) && (rest == "" || isBlank(rest[0]))
}

// A tabFinder notes whether any tab is written to it.
type tabFinder struct{ found bool }

func (t *tabFinder) Write(text []byte) (int, error) {
	t.found = t.found || bytes.IndexByte(text, '\t') >= 0
	return len(text), nil
}

// A sifReader reads Cytoscape's simple interaction format: a node, a type and its targets, or a node alone.
type sifReader struct {
	*parser
	delimiter byte
	fields    []string
	rows      int
}

func readSIF(p *parser) error {
	var tabs tabFinder
	if err := p.preview(&tabs); err != nil {
		return err
	}
	s := &sifReader{parser: p, delimiter: sifDelimiter(tabs.found)}
	p.report.Delimiter = string(s.delimiter)
	p.report.Direction = Directed
	err := p.eachLine(s.readLine)
	if err == nil && s.rows == 0 {
		p.warn("the file has no rows")
	}
	return err
}

func (s *sifReader) readLine(line string) (err error) {
	if isSIFComment(line) {
		return nil
	}
	if s.fields, err = split(s.fields[:0], line, s.delimiter); err != nil {
		return err
	}
	fields := withoutEmptyEnd(s.fields)
	if len(fields) == 0 {
		return nil
	}
	s.rows++
	switch {
	case len(fields) == 1:
		return s.readLoneNode(fields[0])
	case len(fields) == 2 || fields[0] == "" || fields[1] == "":
		return badInput("expected a node, a type of interaction and its targets, but found %s", excerpt(line))
	case s.rows == 1 && s.isHeader(fields):
		return s.skipHeader(fields)
	case s.rows == 1:
		s.warnOfEdgeList(fields)
	}
	for _, target := range fields[2:] {
		if target == "" {
			continue
		}
		e := between(fields[0], target, nil)
		e.Predicate = store.IRI(fields[1])
		if err := s.edge(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *sifReader) readLoneNode(id string) error {
	if s.delimiter == '\t' && len(strings.Fields(id)) >= 3 {
		s.warn("the file has tabs, so only they separate, and the line %s is one node", excerpt(id))
	} else if s.rows == 1 && strings.Count(id, ",")+strings.Count(id, ";") >= 2 {
		s.warn("only tabs or spaces separate, so the line %s is one node; %s reads a table",
			excerpt(id), optFormat.set("csv"))
	}
	return s.node(Node{ID: store.IRI(id)})
}

func (s *sifReader) isHeader(fields []string) bool {
	from, kind, to := plainName(fields[0]), plainName(fields[1]), plainName(fields[2])
	isEnds := namesEnds(from, to) || from == "participanta"
	namesType := strings.Contains(kind, "interaction") || slices.Contains(sifTypeHeadings, kind)
	return s.opts.Header == headerYes || (s.opts.Header == "" && namesType && isEnds)
}

func namesEnds(from, to string) bool {
	return slices.Contains(roleNames[roleSource], from) && slices.Contains(roleNames[roleTarget], to)
}

// warnOfEdgeList knows a first row with its target second, under a heading or before a weight.
func (s *sifReader) warnOfEdgeList(fields []string) {
	isWeighted := len(fields) == 3 && isNumber(fields[2]) && wholeNumber(fields[2]) < 0
	if isWeighted || namesEnds(plainName(fields[0]), plainName(fields[1])) {
		s.warn("in SIF the second field is a type of interaction, here %s; if it is the target, say %s",
			excerpt(fields[1]), optFormat.set("edgelist"))
	}
}

// skipHeader refuses a table with further columns, whose values would be taken for targets.
func (s *sifReader) skipHeader(fields []string) error {
	if len(fields) > 3 {
		return s.spelling.errorf("this is a table with a header, and not SIF; say %s, and name its columns as in %s",
			optFormat.set("tsv"), optColumns.set("source,predicate,target,NAME"))
	}
	if s.opts.Header == "" {
		s.warn("line %d is taken for a header, and skipped; %s says otherwise", s.number, optHeader.set("no"))
	}
	return nil
}
