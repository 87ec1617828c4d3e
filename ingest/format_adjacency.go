package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// readAdjacency reads lines of a node and its neighbours, as NetworkX and Graphalytics write them.
func readAdjacency(p *parser) error {
	if p.opts.Format == "" && isMisnamedMatrix(p) {
		p.warn("this is a square of numbers, so it is read as an adjacency matrix; %s says otherwise",
			optFormat.set("adjlist"))
		p.report.Format = matrixFormat
		return readTable(p)
	}
	if p.opts.Format == "" && !strings.Contains(p.bytes.name, ".adj") {
		p.warn("the lines differ in length, so each is read as a node and its neighbours; %s says otherwise", optFormat)
	}
	return readNeighbours(p)
}

// A neighbourReader reads an adjacency list.
type neighbourReader struct {
	*parser
	delimiter byte
	hashtags  hashtagLines
}

func readNeighbours(p *parser) error {
	r := &neighbourReader{parser: p, delimiter: detectDelimiter(sampleOf(p), "")}
	if r.delimiter == '\t' {
		r.delimiter = anySpace
	}
	signed := isSignedByNetworkX(p)
	err := p.eachLine(func(line string) error {
		isComment := p.isComment(line)
		if (signed && p.number <= signatureSize) || (isComment && !p.mayBeHashtagRow(line)) {
			return nil
		}
		fields, err := r.split(line)
		if err != nil && isComment {
			return nil
		}
		if len(fields) > 1 && slices.ContainsFunc(fields[1:], startsWithHashtag) {
			if err := r.hashtags.release(p, r.readLine); err != nil {
				return err
			}
		}
		if isComment {
			return r.hashtags.take(p, r.readLine)
		}
		return r.readSplit(fields, err)
	})
	r.hashtags.settle(p)
	return err
}

func (r *neighbourReader) split(line string) ([]string, error) {
	fields, err := split(nil, line, r.delimiter)
	if comment := slices.IndexFunc(fields, r.isCommentMark); comment >= 0 {
		fields = fields[:comment]
	}
	return slices.DeleteFunc(fields, func(field string) bool { return field == "" }), err
}

func (r *neighbourReader) readLine(line string) error { return r.readSplit(r.split(line)) }

func (r *neighbourReader) readSplit(fields []string, err error) error {
	switch {
	case err != nil || len(fields) == 0:
		return err
	case len(fields) > 1 && opensDictionary(fields[1]):
		return errMultilineAdjacency
	}
	from := fields[0]
	if len(from) > 1 {
		from = strings.TrimSuffix(from, ":")
	}
	err = r.node(Node{ID: store.IRI(from)})
	for i := 1; i < len(fields) && err == nil; i++ {
		err = r.edge(between(from, fields[i], nil))
	}
	return err
}

// signatureSize counts the comments that write_adjlist starts with: the command, the time and the graph's name.
const signatureSize = 3

func isSignedByNetworkX(p *parser) bool {
	command, _ := p.peek(0)
	clock, _ := p.peek(1)
	name, _ := p.peek(2)
	return strings.HasPrefix(command, "#") && strings.HasPrefix(clock, "# GMT ") && strings.HasPrefix(name, "#")
}

// guessNeighbourLists knows two kinds of adjacency list that could pass for lists of edges.
func (l *layout) guessNeighbourLists() verdict {
	const shape = "a list of neighbours for each node"
	asEdges := optFormat.set("edgelist")
	heads := make([]string, len(l.sample))
	for i, row := range l.sample {
		heads[i] = row.head()
	}
	switch {
	case isSignedByNetworkX(l.parser) && areDistinct(heads):
		l.warn(
			"NetworkX wrote this file, so each line is read as a node and its neighbours; %s says otherwise",
			asEdges,
		)
		l.otherShape = func(l *layout) error { return readNeighbours(l.parser) }
		l.report.Format = "adjlist"
		return verdict{shape, "it starts as NetworkX's adjacency lists do"}
	case l.report.Format == lglFormat:
		l.otherShape = readLGL
		return verdict{shape, "its extension is that of LGL"}
	case l.looksLikeLGL():
		l.warn("this is read as LGL, where a line such as \"# a\" names the source of those below; %s says otherwise",
			asEdges)
		l.otherShape = readLGL
		return verdict{shape, "its comments name nodes, as in LGL"}
	}
	return verdict{}
}

// readVertices reads a Graphalytics .v file: one id on each line.
func readVertices(p *parser) error {
	namesSource := func(name string) bool { return slices.Contains(roleNames[roleSource], plainName(name)) }
	if len(p.opts.Columns) > 0 && !slices.ContainsFunc(p.opts.Columns, namesSource) {
		return readTable(p)
	}
	return p.eachLine(func(line string) error {
		fields, err := split(nil, line, anySpace)
		switch {
		case p.isComment(line) || (len(fields) == 0 && err == nil):
			return nil
		case err != nil || len(fields) > 1 || fields[0] == "":
			return p.spelling.badInput("expected one id, but found %s; %s reads more",
				excerpt(line), optColumns.set("id,NAME"))
		}
		return p.node(Node{ID: store.IRI(fields[0])})
	})
}

// raggedNumbers returns the first lines, if they hold only whole numbers and are of
// lengths too varied for an edge list.
func raggedNumbers(p *parser) (rows [][]int) {
	const most = 1000
	lines := strings.Split(firstLines(p.opening, most), "\n")
	if !p.complete || len(lines) > most { // The last lines are cut short, or are none.
		lines = lines[:max(0, len(lines)-2)]
	}
	lengths := map[int]bool{}
	for _, line := range lines {
		if p.isComment(line) {
			continue
		}
		var row []int
		for word := range strings.FieldsSeq(line) {
			n := wholeNumber(word)
			if n < 0 {
				return nil
			}
			row = append(row, n)
		}
		rows = append(rows, row)
		if len(row) > 0 {
			lengths[len(row)] = true
		}
	}
	if len(lengths) < 3 || len(p.opts.Columns) > 0 {
		return nil
	}
	return rows
}

// looksLikeAdjacency wants no node to start two lines.
func looksLikeAdjacency(p *parser) bool {
	seen := map[int]bool{}
	for _, row := range raggedNumbers(p) {
		if len(row) > 0 {
			if seen[row[0]] {
				return false
			}
			seen[row[0]] = true
		}
	}
	return len(seen) > 0
}
