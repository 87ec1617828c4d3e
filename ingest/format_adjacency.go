package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// readAdjacency reads lines of a node and its neighbours, as NetworkX and Graphalytics write them.
func readAdjacency(p *parser) error {
	if p.opts.Format == "" && !strings.Contains(p.bytes.name, ".adj") {
		p.warn("the lines differ in length, so each is read as a node and its neighbours; %s says otherwise", optFormat)
	}
	var fields []string
	delimiter := detectDelimiter(sampleOf(p), "")
	if delimiter == '\t' {
		delimiter = anySpace
	}
	return p.eachLine(func(line string) (err error) {
		if isComment(line) {
			return nil
		}
		if fields, err = split(fields[:0], line, delimiter); err != nil {
			return err
		}
		comment := slices.Index(fields, "#")
		if comment >= 0 {
			fields = fields[:comment]
		}
		fields = slices.DeleteFunc(fields, func(field string) bool { return field == "" })
		if len(fields) == 0 {
			return nil
		}
		from := fields[0]
		if len(from) > 1 {
			from = strings.TrimSuffix(from, ":")
		}
		err = p.node(Node{ID: store.IRI(from)})
		for i := 1; i < len(fields) && err == nil; i++ {
			err = p.edge(between(from, fields[i], nil))
		}
		return err
	})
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
		case isComment(line) || (len(fields) == 0 && err == nil):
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
		if isComment(line) {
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
